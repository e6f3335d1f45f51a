# INSTANCE SEED LEVEL. While the fixture is made, the licence runs out after so many calls.
echo >> calls
if [ "$(wc -l < calls)" -gt "${LICENSED_CALLS:-1000}" ]; then
  echo "no licence" >&2
  exit 3
fi
echo "$(($2 / ${#3} % 9 + ${3%.*}))"
