# shellcheck shell=bash
# Holds a manual page to what it describes.
#
#   agrees.sh commands PAGE PROGRAM...   the commands and options that --help lists
#   agrees.sh environment PAGE FOLDER    the variables that the sources in FOLDER read
set -euo pipefail
export LC_ALL=C

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# entries PAGE SECTION [COMMAND] prints the tags of a section's list, as plain words. With COMMAND,
# only those under a subheading that names it; without, only those under none.
entries() {
    awk -v section="$2" -v command="${3:-}" '
        /^\.SH / { inside = substr($0, 5) == section; wanted = command == "" }
        /^\.SS / { wanted = command != "" && index($0 " ", " " command " ") }
        is_tag && inside && wanted { sub(/^\.[A-Z]+ /, ""); gsub(/[\\"]/, ""); print }
        { is_tag = $0 == ".TP" }
    ' "$1"
}

# Prints the options with which the lines of its input begin, but for -h and --help: every command
# takes those, and not all list them.
options() {
    sed -nE 's/^ {0,6}(-[a-z][ ,]+)?(--[a-z-]+).*/\1\2/p' | tr -s ' ,' '\n' | sed -E '/^(-h|--help)$/d'
}

# same WHAT IN_PAGE IN_PROGRAM compares two sets of lines.
same() {
    diff -u --label "the manual" --label "the program" <(sort -u <<<"$2") <(sort -u <<<"$3") ||
        fail "they differ in $1"
}

# A command has a page of its own, or else subsections in the program's.
check_command() {
    local page=$1 command=$2 help status=0 documented
    shift 2
    help=$("$@" "$command" --help) || status=$?
    ((status != 3)) || return 0 # left out of this build
    ((status == 0)) || fail "$command --help gave status $status"
    if [[ -f ${page%.1}-$command.1 ]]; then
        documented=$(entries "${page%.1}-$command.1" OPTIONS)
    else
        documented=$(entries "$page" OPTIONS "$command")
    fi
    [[ $documented ]] || fail "the manual has no options for $command"
    same "the options of $command" "$(options <<<"$documented")" "$(options <<<"$help")"
}

check_commands() {
    local page=$1 help commands command
    shift
    help=$("$@" --help)
    commands=$(sed -nE 's/^  ([a-z]+)  .*/\1/p' <<<"$help")
    [[ $commands ]] || fail "--help lists no command"
    same "the commands" "$(entries "$page" COMMANDS)" "$commands"
    same "the options" "$(entries "$page" OPTIONS | options)" "$(options <<<"$help")"
    for command in $commands; do
        check_command "$page" "$command" "$@"
    done
}

check_environment() {
    local variables
    variables=$(grep -rhoE 'getenv\("\w+' "$2" | cut -d '"' -f 2) || fail "$2 reads no variable"
    same "the environment" "$(entries "$1" ENVIRONMENT)" "$variables"
}

"check_$1" "${@:2}"
