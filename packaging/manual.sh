#!/usr/bin/env bash
# manual.sh PROGRAM OUTPUT: writes the gzipped man page, with a section from each command's --help.
set -euo pipefail
program=$1

# Each line stays as it is, with what roff would interpret escaped.
verbatim() {
    echo .nf
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" -e 's/^\./\\\&./'
    echo .fi
}

manual() {
    cat <<TEXT
.TH HELMERT 1 "" "$("$program" --version)" "User Commands"
.SH NAME
helmert \\- statistically optimal transformations between corresponding points
.SH SYNOPSIS
TEXT
    "$program" --help | verbatim
    echo .SH COMMANDS
    for command in $("$program" --help | sed -n 's/^  \([a-z][a-z-]*\).*/\1/p'); do
        echo ".SS $command"
        "$program" "$command" --help | verbatim
    done
    cat <<'TEXT'
.SH EXIT STATUS
0 when there is a result, even one with warnings;
1 when the request was refused, the work could not be done, or every epoch of monitor failed;
2 for a mistake in the command line.
.SH SIGNALS
On SIGTERM or SIGINT the daemon finishes the work that it has accepted, and exits with 0.
A second signal ends it at once.
On SIGHUP it reads the token and the certificate again.
.SH FILES
.TP
.I /etc/default/helmert
Variables for the systemd unit.
.TP
.I /usr/share/helmert/examples
Requests to try, and clients in C and Python.
.TP
.I /usr/share/doc/helmert
The full manual.
TEXT
}

manual | gzip -9n >"$2"
