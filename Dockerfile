FROM python:3.12-slim

ENV BOOMBUST_CACHE=/var/cache/boombust PYTHONUNBUFFERED=1

COPY . /src
RUN pip install --no-cache-dir /src \
    && useradd --create-home --uid 1000 boombust \
    && install -d -o boombust "$BOOMBUST_CACHE"

USER 1000
WORKDIR /home/boombust
# Compile now, so that the first visitor does not wait.
RUN python -m app.live.warming

EXPOSE 5006
CMD ["boombust", "--address", "0.0.0.0", "--port", "5006"]
