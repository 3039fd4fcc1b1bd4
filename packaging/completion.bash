# shellcheck shell=bash
# Bash completion for rtu2mqtt. It asks the program itself for commands, options, choices and maps.

# _rtu2mqtt_words PROGRAM COMMAND PREVIOUS CURRENT: what may stand here. Nothing leaves it to file names.
_rtu2mqtt_words() {
    local program=$1 command=$2 previous=$3 current=$4 help entry=
    help=$("$program" ${command:+"$command"} --help 2>/dev/null | sed -n '/^Examples:/q;p')
    [[ $previous != -* ]] || entry=$(grep -E -- "^  (-[^ ]*,)?${previous}[ ,]" <<<"$help")

    if [[ $current == -* ]]; then
        grep -oE -- '^  -[^ ]+' <<<"$help" | grep -oE -- '--[a-z0-9-]+'
    elif [[ -z $command ]]; then
        sed -n '/^Subcommands:/,/^$/s/^  \([a-z][a-z-]*\).*/\1/p' <<<"$help"
    elif [[ $entry =~ :\{([^}]*)\} ]]; then
        echo "${BASH_REMATCH[1]//,/ }"
    elif [[ $previous == --map || ($command == maps && $entry != *FILE*) ]]; then
        "$program" maps 2>/dev/null | awk 'NR > 1 { print $1 }' | grep -xE '[A-Za-z0-9_.-]+'
    fi
}

_rtu2mqtt() {
    local command='' current=${COMP_WORDS[COMP_CWORD]} words
    ((COMP_CWORD == 1)) || command=${COMP_WORDS[1]}
    words=$(_rtu2mqtt_words "${COMP_WORDS[0]/#\~/$HOME}" "$command" "${COMP_WORDS[COMP_CWORD - 1]}" "$current")
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _rtu2mqtt rtu2mqtt
