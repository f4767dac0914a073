#!/bin/sh
# Has Mosquitto read its accounts again whenever cabpulse has rewritten them: reload-mosquitto.sh FOLDER PIDFILE.
# It runs as Mosquitto's user, since the fleet's user may not signal the broker.
set -u

folder=$1 pid_file=$2 loaded=
while sleep 1; do
  written=$(cksum "$folder/passwords" "$folder/acl") || continue
  [ "$written" != "$loaded" ] || continue
  if kill -HUP "$(cat "$pid_file")"; then loaded=$written; fi
done
