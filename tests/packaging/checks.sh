# shellcheck shell=bash
# What the packaging checks share. They run where there is little but a shell.

passed=0
failed=0

# check SENTENCE COMMAND...
check() {
    local output
    if output=$("${@:2}" 2>&1); then
        passed=$((passed + 1))
        echo "ok      $1"
    else
        failed=$((failed + 1))
        printf 'FAILED  %s\n%s\n' "$1" "$output"
    fi
}

finish() {
    echo "$passed passed, $failed failed"
    ((failed == 0))
}

fails() { ! "$@"; }

# prints PATTERN COMMAND...: a line of its output matches.
prints() {
    local output
    output=$("${@:2}" 2>&1)
    grep -qE -- "$1" <<<"$output" || { echo "no '$1' in: $output" && false; }
}

eventually() {
    local deadline=$((SECONDS + 120))
    until "$@" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || { "$@"; return; }
        sleep 1
    done
}

# published TOPIC PATTERN: what the broker on loopback has, or soon gets, for a topic under the base.
published() { eventually prints "$2" mosquitto_sub -h 127.0.0.1 -t "rtu2mqtt/$1" -C 1 -W 5; }

pump_takes() {
    mosquitto_pub -h 127.0.0.1 -t rtu2mqtt/booster/required_value_1/set -m "$1" &&
        published booster/required_value_1/state "^${1}0*$"
}

check_demo_site() {
    local device
    for device in conductivity dosing booster kiln analyser; do
        check "the demo's $device comes online" published "$device/availability" '^online$'
    done
    check "a measurement is published" published conductivity/temperature/state '^[0-9.]+$'
    check "a setpoint reaches the pump and is read back" pump_takes 4.25
}
