# One image for the command line, the service, Ray's head and its workers. See docs/guides/cluster.md.
FROM python:3.11-slim

# KubeRay's health probes call wget.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/*

# ray[default] adds the server behind `ray job submit`.
COPY . /tmp/source
RUN pip install --no-cache-dir /tmp/source "ray[default]" && rm -rf /tmp/source

RUN useradd --create-home --uid 1000 racing && install --directory --owner racing /project
USER 1000
WORKDIR /project
ENV RAY_USAGE_STATS_ENABLED=0
CMD ["racing", "--help"]
