# From the top of the checkout: docker build --file deploy/Dockerfile --tag faultcast .
FROM python:3.11-slim AS build
WORKDIR /source
COPY deploy/requirements.txt deploy/
RUN python -m venv /opt/faultcast \
 && /opt/faultcast/bin/pip install --no-cache-dir --requirement deploy/requirements.txt
COPY . .
RUN /opt/faultcast/bin/pip install --no-cache-dir --no-deps . \
 && /opt/faultcast/bin/pip check

FROM python:3.11-slim
RUN apt-get update \
 && apt-get install --yes --no-install-recommends git openssh-client tini \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --create-home --home-dir /var/lib/faultcast faultcast
COPY --from=build /opt/faultcast /opt/faultcast
ENV PATH=/opt/faultcast/bin:$PATH FAULTCAST_DATA_DIR=/var/lib/faultcast
# Mount faultcast.toml here.
WORKDIR /etc/faultcast
USER 10001:10001
VOLUME /var/lib/faultcast
EXPOSE 8000
ENTRYPOINT ["tini", "--", "faultcast"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
