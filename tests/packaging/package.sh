#!/bin/bash
# Run by scripts/check-package, in a fresh root where /rtu2mqtt.deb is installed.
# shellcheck source=tests/packaging/checks.sh
source "$(dirname "$0")/checks.sh"
readonly SITE=/etc/rtu2mqtt/config.yaml

# The next release has another site file, which is when dpkg would replace an unchanged one.
upgrade() {
    dpkg-deb --raw-extract /rtu2mqtt.deb /tmp/next &&
        sed -i 's/^Version: .*/&+1/' /tmp/next/DEBIAN/control &&
        echo '# of the next release' >>"/tmp/next$SITE" &&
        dpkg-deb --build /tmp/next /tmp/next.deb &&
        dpkg --force-confold --install /tmp/next.deb
}

check "the package's version names the program's, and this Debian" \
    test "$(rtu2mqtt --version)+deb$(cut -d . -f 1 /etc/debian_version)" = "rtu2mqtt $(dpkg-deb --field /rtu2mqtt.deb Version)"
check "the installed site file is valid" rtu2mqtt check
for file in share/man/man1/rtu2mqtt.1 share/bash-completion/completions/rtu2mqtt share/rtu2mqtt/schemas \
    lib/systemd/system/rtu2mqtt.service share/doc/rtu2mqtt/docs/install.md; do
    check "/usr/$file is there" test -s "/usr/$file"
done

export DEMO_FOLDER=/tmp DEMO_MQTT_PORT=1883 DEMO_HTTP_PORT=9502
as_nobody=(setpriv --reuid nobody --regid nogroup --clear-groups)
"${as_nobody[@]}" mosquitto >/dev/null 2>&1 &
"${as_nobody[@]}" rtu2mqtt simulate --config /usr/share/doc/rtu2mqtt/config/demo.yaml &
"${as_nobody[@]}" rtu2mqtt run --log-level error --config /usr/share/doc/rtu2mqtt/config/demo.yaml &
bridge=$!
check_demo_site
kill "$bridge"
wait "$bridge"
check "SIGTERM ends it with status 0" test $? = 0

echo '# mine' >>"$SITE"
check "it upgrades" upgrade
check "the upgrade leaves the site file alone" prints '^# mine$' cat "$SITE"
check "it can be removed" dpkg --remove rtu2mqtt
check "which leaves the site file too" test -s "$SITE"
check "it can be purged" dpkg --purge rtu2mqtt
check "which leaves nothing" test -z "$(find /etc /usr -name '*rtu2mqtt*')"
finish
