"""The service's tables. Times are Unix seconds. Every change here needs a migration."""

from sqlalchemy import BigInteger, Boolean, Column, Double, Integer, Table, Text

from workers.store.tables import SafeText, metadata

# The webhooks that were answered 202, kept for long enough to recognise a redelivery.
deliveries = Table(
    "deliveries",
    metadata,
    Column("key", Text, primary_key=True),
    Column("received_at", Double, nullable=False, index=True),
)

# What is owed to each project. However many events arrive, they share this one row.
sync_work = Table(
    "sync_work",
    metadata,
    Column("project", SafeText, primary_key=True),
    Column("sync_at", Double, nullable=False, index=True),  # when the next sync may begin
    Column("event_at", Double),  # the oldest event since the last harvest began
    Column("held_until", Double, nullable=False, server_default="0"),  # the end of a rate limit
    Column("step", Text),  # of the sync that is under way, if one is
    Column("resend_at", Double, index=True),  # when that step's message counts as lost
    Column("is_running", Boolean, nullable=False, server_default="0"),  # stays true if the step's process is killed
    Column("failures", Integer, nullable=False, server_default="0"),  # in a row
    Column("syncs", BigInteger, nullable=False, server_default="0"),  # begun, ever
    Column("has_synced", Boolean, nullable=False, server_default="0"),  # one has gone through all its steps
    Column("is_urgent", Boolean, nullable=False, server_default="0"),  # a webhook asked, so it goes before the timer's
    Column("gate", Text),  # the one at which its last sync had to wait
)

# Work that waits for its share of a rate limit waits at a gate, so that it is not tried project by project.
gates = Table(
    "gates",
    metadata,
    Column("name", Text, primary_key=True),  # stands for the credentials, a priority, and requests or writes
    Column("opens_at", Double, nullable=False),
)

# The folders in which a worker has lately found no room for its clones.
full_disks = Table(
    "full_disks",
    metadata,
    Column("place", SafeText, primary_key=True),  # the host and the folder
    Column("seen_at", Double, nullable=False),
)

# `/faultcast refresh` from users whose access is yet to be checked.
refresh_requests = Table(
    "refresh_requests",
    metadata,
    Column("project", SafeText, primary_key=True),
    Column("asker", SafeText, primary_key=True),
    Column("asker_id", BigInteger),  # GitLab asks for it
    Column("received_at", Double, nullable=False),
    Column("send_at", Double, nullable=False),
)
