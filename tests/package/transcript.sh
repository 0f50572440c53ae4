# shellcheck shell=bash
# Carries out a page of the docs in the current folder, and checks what it shows.
#
# A block that opens with "```text NAME" is written to the file NAME. In a "```console" block, a line
# that begins with "$ " is a command, one that begins with "(jit360) " is typed into it, and the rest
# are what it prints. A line of three dots stands for any lines.

# shows EXPECTED ACTUAL: whether they match. Each line of both has its line end.
shows() {
    local expected=$'\n'$1 actual=$'\n'$2 gap=$'\n...\n' part
    [[ $expected == *"$gap"* ]] || { [[ $actual == "$expected" ]] && return || return 1; }
    part=${expected%%"$gap"*}
    [[ $actual == "$part"$'\n'* ]] || return 1
    while [[ $expected == *"$gap"* ]]; do
        actual=$'\n'${actual#*"$part"$'\n'}
        expected=$'\n'${expected#*"$gap"}
        part=${expected%%"$gap"*}
        [[ $actual == *"$part"* ]] || return 1
    done
    [[ $actual == *"$part" ]]
}

# check_command COMMAND INPUT EXPECTED
check_command() {
    [[ -n $1 ]] || return 0
    echo "\$ $1"
    local actual
    actual=$(printf %s "$2" | bash -c "$1" 2>&1 || true)
    shows "$3" "$actual${actual:+$'\n'}" ||
        fail "the page shows:"$'\n'"$3but the command printed:"$'\n'"$actual"
    ((++commands_checked))
}

# follow PAGE
follow() {
    local line block='' command='' input='' expected=''
    commands_checked=0
    while IFS= read -r line; do
        if [[ $line == '```'* || ($block == console && $line == '$ '*) ]]; then
            check_command "$command" "$input" "$expected"
            command='' input='' expected=''
        fi
        case $block:$line in
        *:'```'*)
            block=${line#'```'}
            [[ $block != 'text '* ]] || : >"${block#text }"
            ;;
        'text '*) printf '%s\n' "$line" >>"${block#text }" ;;
        'console:$ '*) command=${line#'$ '} ;;
        'console:(jit360) '*) input+=${line#'(jit360) '}$'\n' ;;
        console:*) expected+=$line$'\n' ;;
        esac
    done <"$1"
    ((commands_checked > 0)) || fail "$1 shows no run"
}
