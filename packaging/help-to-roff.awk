# Turns the --help of one command into man page text.

function roff(text) {
    sub(/^ +/, "", text)
    sub(/ +$/, "", text)
    gsub(/\\/, "\\(rs", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    gsub(/`/, "\\(ga", text)
    return "\\&" text
}

function is_description(line) { return line ~ /^    / }

# An entry's description starts in column 31, of the next line if the entry is long.
function print_entry(line, next_line) {
    if (is_description(line)) print roff(line)
    else if (is_description(next_line)) print ".TP\n\\fB" roff(line) "\\fR"
    else print ".TP\n\\fB" roff(substr(line, 1, 30)) "\\fR\n" roff(substr(line, 31))
}

!/^  -h,--help / { lines[++count] = $0 }

END {
    for (i = 1; i <= count; i++) {
        line = lines[i]
        if (line == "") in_list = 0
        else if (line ~ /^(Options|Positionals):$/) in_list = 1
        else if (in_list) print_entry(line, lines[i + 1])
        else if (line ~ /^  /) print ".RS\n.EX\n" roff(line) "\n.EE\n.RE"
        else print (i > 1 && (lines[i - 1] == "" || line ~ /^Usage:/) ? ".PP\n" : "") roff(line)
    }
}
