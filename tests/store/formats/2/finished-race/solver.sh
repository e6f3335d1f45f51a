# INSTANCE SEED --level N --version V
echo >> calls
read -r size < "$1"
echo "cost $((size + $4 + $2 / ($4 + 3) % 29))"
