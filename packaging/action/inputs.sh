# shellcheck shell=bash
# Judging the action's inputs. The other scripts include this one.

# Ends the step with an annotation. The message is escaped, since it may quote an input.
fail() {
    local message=${1//'%'/%25}
    message=${message//$'\r'/%0D}
    echo "::error title=provebox::${message//$'\n'/%0A}"
    exit 2
}

# is_true NAME VALUE. A value such as "yes" is an error, so that it cannot turn a suite off.
is_true() {
    case $2 in
    true) return 0 ;;
    false) return 1 ;;
    *) fail "the input '$1' must be true or false, not '$2'" ;;
    esac
}
