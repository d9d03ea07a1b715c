% Seating: put guests who like each other at the same table, and keep those with a feud apart.
% Set partitioning over all full tables without a feud. It needs four seats a table and a full room.
include "globals.mzn";
enum Guest;
int: tables;
int: seats;
set of int: Table = 1..tables;
array[Guest, Guest] of int: like;
array[int, 1..2] of int: feud;

constraint assert(seats = 4 /\ card(Guest) = 4 * tables, "full tables of 4");

array[int] of set of int: P = [
  {a, b, c, d} | a, b in 1..card(Guest) where a < b, c in b + 1..card(Guest), d in c + 1..card(Guest)
  where forall(f in index_set_1of2(feud))(not ({feud[f, 1], feud[f, 2]} subset {a, b, c, d}))];

array[index_set(P)] of var 0..1: y;

constraint forall(g in 1..card(Guest))(sum(p in index_set(P) where g in P[p])(y[p]) = 1);

var int: joy = sum(p in index_set(P))(y[p] * sum(a, b in P[p] where a < b)(like[to_enum(Guest, a), to_enum(Guest, b)]));
solve maximize joy;
output ["obj=\(joy)\n"];
