# INSTANCE SEED FAULT. The slow faults strike only while the fixture is made.
echo >> calls
case "$1 $3" in
  "a exit") echo "<b>out of memory</b>" >&2; exit 3 ;;
  "b silence") exit 0 ;;
  "c reject") echo Inf; exit 0 ;;
  "a hang") [ -n "$SLOW_FAULTS" ] && sleep 60 ;;
  "b crash") [ -n "$SLOW_FAULTS" ] && kill -9 $PPID ;;
esac
echo "$(($2 / (${#3} + 1) % 9)) 0.25"
