FROM python:3.12-slim AS build

COPY . /src
RUN python -m venv /opt/boombust \
    && /opt/boombust/bin/pip wheel --quiet --no-cache-dir --no-deps --wheel-dir /src/dist /src \
    && /opt/boombust/bin/pip install --quiet --no-cache-dir \
        --constraint /src/constraints.txt /src/dist/*.whl

FROM python:3.12-slim

# Everything that is written at run time goes to the cache, so the rest can be read-only.
ENV PATH=/opt/boombust/bin:$PATH \
    BOOMBUST_CACHE=/var/cache/boombust \
    BOOMBUST_ADDRESS=0.0.0.0 \
    BOOMBUST_PROCESSES=auto \
    HOME=/var/cache/boombust \
    TMPDIR=/var/cache/boombust \
    PYTHONUNBUFFERED=1

COPY --from=build /opt/boombust /opt/boombust
RUN install -d -o 1000 "$BOOMBUST_CACHE"

USER 1000
# Compile now, so that the first visitor does not wait.
RUN python -m app.warming
VOLUME /var/cache/boombust

EXPOSE 5006
HEALTHCHECK --start-period=30s CMD ["boombust", "health"]
CMD ["boombust"]
