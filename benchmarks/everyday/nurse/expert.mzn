% Nurse rostering: cover the early, late and night shifts within the rules of work, as near to wishes as possible.
% Each nurse's automaton is a flow through its states, day by day.
include "globals.mzn";
enum Nurse;
int: days;
set of int: Day = 1..days;
enum Shift = {E, L, N, Off};
set of Shift: Work = E..N;
array[Day, Work] of int: need;
array[Nurse, Day, Shift] of int: pref;
% States: 1 rested, 2 one early, 3 two or more early, 4 one late, 5 two or more late, 6 to 8 nights,
% 9 first day off after nights.
array[1..9, Shift] of int: delta = array2d(1..9, Shift, [
  2, 4, 6, 1,
  3, 0, 0, 0,
  3, 4, 6, 1,
  0, 5, 0, 0,
  0, 5, 6, 1,
  0, 0, 7, 0,
  0, 0, 8, 9,
  0, 0, 0, 9,
  0, 0, 0, 1
]);

array[Nurse, Day, Shift] of var 0..1: x;
array[Nurse, Day, 1..9, Shift] of var 0..1: f;

constraint forall(n in Nurse, d in Day, s in Shift)(
  x[n, d, s] = sum(q in 1..9)(f[n, d, q, s]) /\
  forall(q in 1..9 where delta[q, s] = 0 \/ (d = 1 /\ q > 1))(f[n, d, q, s] = 0));
constraint forall(n in Nurse)(sum(x[n, 1, ..]) = 1);
constraint forall(n in Nurse, d in 2..days, q in 1..9)(
  sum(f[n, d, q, ..]) = sum(p in 1..9, s in Shift where delta[p, s] = q)(f[n, d - 1, p, s]));
constraint forall(d in Day, s in Work)(sum(x[.., d, s]) >= need[d, s]);
constraint forall(n in Nurse, d in 1..days - 5)(sum(x[n, d..d + 5, Off]) >= 1);
constraint forall(n in Nurse)(
  sum(x[n, .., Off]) >= days - 10 /\ sum(x[n, .., Off]) <= days - 8 /\ sum(x[n, .., N]) <= 4);
constraint forall(n in Nurse, d in Day where d mod 7 = 6)(x[n, d, Off] = x[n, d + 1, Off]);

var int: cost = sum(n in Nurse, d in Day, s in Shift)(pref[n, d, s] * x[n, d, s]);
solve minimize cost;
output ["obj=\(cost)\n"];
