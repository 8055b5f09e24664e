# .ci/check-installs replays the COPY and RUN lines of this stage, so each stays on one line and inside $VENV.
FROM python:3.13-slim AS build
ENV VENV=/opt/lifequote PIP_NO_CACHE_DIR=1
WORKDIR /source
COPY requirements.txt ./
RUN python3 -m venv "$VENV" && "$VENV/bin/pip" install --quiet --requirement requirements.txt
COPY pyproject.toml README.md ./
COPY migrations migrations
COPY products products
COPY tables tables
COPY service service
RUN "$VENV/bin/pip" wheel --quiet --no-deps --wheel-dir dist .
RUN "$VENV/bin/pip" install --quiet --no-deps dist/*.whl && "$VENV/bin/pip" check

FROM python:3.13-slim
RUN useradd --uid 10001 --user-group lifequote && install -d -o lifequote -g lifequote /data
COPY --from=build /opt/lifequote /opt/lifequote
# Without LIFEQUOTE_DATABASE_URL, the SQLite file is kept under /data.
ENV PATH=/opt/lifequote/bin:$PATH XDG_DATA_HOME=/data OPENBLAS_NUM_THREADS=1
USER 10001:10001
WORKDIR /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000, timeout=4); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["lifequote", "serve", "--host", "0.0.0.0"]
