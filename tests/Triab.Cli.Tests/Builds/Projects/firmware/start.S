.global start
start: b start
