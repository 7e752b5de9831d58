# shellcheck shell=bash
# Completion for rx406. Commands and options come from the program's own help.

_rx406() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local command=${COMP_WORDS[1]} words=
    if ((COMP_CWORD == 1)); then
        words="$("$1" --help 2>/dev/null | sed -n 's/^  \([a-z]\+\) .*/\1/p') --help --version"
    elif [[ $current == -* ]]; then
        words=$("$1" "$command" --help 2>/dev/null | sed -n 's/^  \(-., \)\?\(--[a-z0-9-]*\).*/\2/p')
    else
        case "$command $previous" in
        "synth --output") ;;
        "score --output") words="text json csv junit" ;;
        "sweep --output") words="text json csv svg" ;;
        "sweep sweep") words="fgb sgb" ;;
        *" --output" | *" --on-alert-format" | *" --with-format")
            words="text json csv gpx geojson sit185 sit122 sit142 toa-foa ladr cot"
            ;;
        *" --format") words="cu8 cs8 cs16 cf32 u8 s16 f32" ;;
        *" --device") words="rtl_tcp:// soapy:driver= udp:// tcp:// default" ;;
        *" --effort") words="normal half quarter low fgb-only" ;;
        "listen --gain") words="adaptive auto" ;;
        *" --notify-unplaced") words="notify ignore" ;;
        *" --pulse") words="half-sine rrc square" ;;
        *" --categories" | *" --notify" | *" --only-categories") words="distress cancellation self-test test system" ;;
        esac
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _rx406 rx406
