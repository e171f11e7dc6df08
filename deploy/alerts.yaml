# Prometheus alert rules. They expect the scrape job to be named `faultcast`, and to send the dashboard's token.
groups:
  - name: faultcast
    rules:
      - alert: FaultcastDown
        expr: up{job="faultcast"} == 0 or absent(up{job="faultcast"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: faultcast does not answer, so webhooks are being lost.
          description: Start `faultcast serve`. The next scheduled sync of each project catches up.

      - alert: FaultcastCannotRecordWork
        expr: faultcast_database_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The database takes no writes, so webhooks get 503.
          description: It is down, full, read-only or locked. The log of `faultcast serve` says which.

      - alert: FaultcastBrokerDown
        expr: faultcast_broker_up == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Redis does not answer, so work is recorded but not done.
          description: Start Redis. The waiting work is then sent again.

      - alert: FaultcastDiskFull
        expr: faultcast_disk_up == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: A worker has no room for its clones, so its syncs fail.
          description: Free some space on the disk that holds data_dir, or enlarge it.

      - alert: FaultcastRateLimited
        expr: faultcast_credentials_paused > 0
        for: 75m
        labels: { severity: warning }
        annotations:
          summary: A token has been paused for longer than one rate limit lasts.
          description: Something else is spending its requests. Give faultcast a token or an App of its own.

      - alert: FaultcastBacklogOld
        expr: faultcast_backlog_age_seconds > 3600
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A sync has been owed for {{ $value | humanizeDuration }}.
          description: Check that workers are running, and add slots or workers if they are all busy.

      - alert: FaultcastProjectsFailing
        expr: faultcast_projects_failing > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: The last sync of {{ $value }} project(s) failed.
          description: The dashboard shows each error, and `faultcast doctor` says how to mend it.

      - alert: FaultcastListingFailing
        expr: faultcast_organisations_failing > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: An organisation cannot be listed, so its new and renamed repositories are not followed.
          description: Its known projects still sync. Run `faultcast doctor` for the cause.

      # Every project is synced or vouched for by its organisation's feed once a day, so a day and two hours suits any sync_seconds.
      - alert: FaultcastForecastStale
        expr: time() - faultcast_last_success_timestamp_seconds > 26 * 3600
        for: 3h
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.project }} has had no whole sync for over a day."
          description: Its milestones show an old forecast. Look at its page on the dashboard.

      - alert: FaultcastQuotaLow
        expr: faultcast_api_quota_remaining / faultcast_api_quota_limit < 0.1
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: The token of {{ $labels.project }} keeps running out of requests.
          description: Adopt the projects as an organisation, or share them among more tokens or App installations.

      - alert: FaultcastWebhooksRefused
        expr: increase(faultcast_webhooks_total{outcome="unverified"}[1h]) > 5
        labels: { severity: warning }
        annotations:
          summary: Webhooks for {{ $labels.tracker }} are being refused.
          description: A secret is missing or differs from the tracker's. The log names a project that has none.

      - alert: FaultcastTokenGuessing
        expr: sum without (via) (increase(faultcast_wrong_tokens_total[15m])) > 30
        labels: { severity: warning }
        annotations:
          summary: Somebody keeps sending wrong dashboard tokens.
          description: The log's `wrong token` lines give the address. Block it at the proxy, or mend that client.
