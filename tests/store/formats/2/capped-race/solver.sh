# INSTANCE SEED CAP --level N
echo >> calls
work=$(($1 * ($5 + $2 / $5 % 7)))
echo "work $((work < $3 ? work : $3))"
