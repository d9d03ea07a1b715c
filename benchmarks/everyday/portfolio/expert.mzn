% Portfolio: hold at most K assets, in bounded lots, for at least the mean return and the least absolute deviation.
% One binary for each asset held, and two rows in place of each `abs`.
enum Asset;
int: S;
int: K;
array[1..S, Asset] of float: ret;
float: minLot;
float: maxLot;

array[Asset] of var 0.0..1.0: w;

array[Asset] of float: mu = [sum(ret[.., a]) / S | a in Asset];

constraint sum(w) = 1.0;

array[Asset] of var 0..1: held;

constraint forall(a in Asset)(w[a] >= minLot * held[a] /\ w[a] <= maxLot * held[a]);
constraint sum(held) <= K;
constraint sum(a in Asset)(mu[a] * w[a]) >= sum(mu) / card(Asset);

array[1..S] of var 0.0..30.0: dev;

constraint forall(s in 1..S, g in {-1, 1})(dev[s] >= g * sum(a in Asset)((ret[s, a] - mu[a]) * w[a]));

var float: mad = sum(dev);
solve minimize mad;
output ["obj=\(mad)\n"];
