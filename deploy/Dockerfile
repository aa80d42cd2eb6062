# From the repository's root: docker build -f deploy/Dockerfile -t csms .
FROM python:3.13-slim-trixie AS build
WORKDIR /src
COPY pyproject.toml README.md ./
COPY chassis chassis
COPY csms csms
COPY roaming roaming
COPY simulators simulators
RUN python -m venv /opt/csms && /opt/csms/bin/pip install --no-cache-dir ".[cluster,stripe]"

FROM python:3.13-slim-trixie
RUN useradd --uid 10001 --no-create-home --home-dir /data csms \
 && install -d -o csms -g csms -m 0700 /data
COPY --from=build /opt/csms /opt/csms
ENV PATH=/opt/csms/bin:$PATH \
    CSMS_STORAGE__DATA_DIR=/data \
    CSMS_HTTP__LISTEN=0.0.0.0:8080 \
    CSMS_LOG__FORMAT=json
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8080 9000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
  CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1:' + os.environ['CSMS_HTTP__LISTEN'].split(':')[-1]); c.request('GET', '/readyz'); r = c.getresponse(); print(r.read().decode()); exit(r.status != 200)"]
ENTRYPOINT ["csms"]
CMD ["serve"]
