% P-median: open p sites so that the customers' weighted distance to the nearest open one is least.
% The nearest open site is a choice: one binary for each customer and site.
enum Site;
enum Cust;
int: p;
array[Cust] of int: w;
array[Cust, Site] of int: dist;

array[Site] of var 0..1: open;
array[Cust, Site] of var 0..1: x;

constraint sum(open) = p;
constraint forall(c in Cust)(sum(x[c, ..]) = 1 /\ forall(s in Site)(x[c, s] <= open[s]));

var int: cost = sum(c in Cust, s in Site)(w[c] * dist[c, s] * x[c, s]);
solve minimize cost;
output ["obj=\(cost)\n"];
