#!/usr/bin/env bash
# Runs in the guest, beside cabpulse_*_amd64.deb and virtual-strap.cjs: the service meets the real bluetoothd and vcan.
set -euo pipefail

# Waits until the console's live data holds the text.
shows() {
  for _ in $(seq 60); do
    if grep -q "$1" <<<"$(curl -sN -m 3 http://127.0.0.1:8080/api/events || true)"; then
      echo "ok: $1"
      return
    fi
  done
  journalctl -n 30 --no-pager
  return 1
}
wear_strap() {
  bluetoothctl <<<"select $strap"$'\npower on' >/dev/null
  systemd-run -q -u strap /opt/cabpulse/bin/node /host/virtual-strap.cjs
}
send_frames() {
  systemctl stop machine 2>/dev/null || true
  systemd-run -q -u machine sh -c "while sleep 0.5; do cansend vcan0 0CF00400#$1; cansend vcan0 18FEF100#$2; done"
}

modprobe -a hci_vhci vcan
ip link add vcan0 type vcan
ip link set vcan0 up
dpkg -i cabpulse_*_amd64.deb >/dev/null
systemctl stop cabpulse-monitor
systemctl start bluetooth
# In a slow guest, an adapter can time out as it starts.
until [ "$(bluetoothctl list | wc -l)" = 2 ]; do
  systemctl stop adapters 2>/dev/null || true
  systemd-run -q --collect -u adapters btvirt -l2
  sleep 8
done
cat >/etc/cabpulse/unit.json <<'JSON'
{ "hardware": { "source": "strap", "can": { "interface": "vcan0" }, "strap": { "leastSignalDbm": -127 } },
  "console": { "port": 8080 } }
JSON
strap=$(busctl get-property org.bluez /org/bluez/hci1 org.bluez.Adapter1 Address | cut -d'"' -f2)
wear_strap
send_frames FFFFFFE02EFFFFFF F3000AFFFFFFFFFF
cabpulse-unit strap find
cabpulse-unit strap pair "$strap" --driver ada
cabpulse-unit doctor --no-ask

systemctl start cabpulse-monitor
shows '"driver":"ada"'
shows '"heartRateBpm":[56][0-9]'
systemctl stop strap
bluetoothctl <<<"select $strap"$'\npower off' >/dev/null
shows '"reason":"the strap is out of range'
wear_strap
shows '"heartRateBpm":[56][0-9]'
send_frames FFFFFF7017FFFFFF F70000FFFFFFFFFF
sleep 120
shows '"status":"on-break"'
test "$(systemctl show -P NRestarts cabpulse-monitor)" = 0
echo 'The strap left and returned, and the machine was heard, without a restart.'
