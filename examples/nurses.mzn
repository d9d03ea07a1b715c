% A roster with more nurses than shifts, so that someone has each day off.
set of int: Nurse = 1..3;
set of int: Shift = 1..2;
set of int: Day = 1..3;
int: off = 0;

array[Shift, Day] of var Nurse: nurse :: semtype("which nurse works(shift, day)");
array[Nurse, Day] of var Shift union {off}: shift :: semtype("which shift works(nurse, day) else off");
array[Nurse] of var 2..2: days :: semtype("count day works(nurse)");

% Nobody has the early shift after the late one.
constraint forall(n in Nurse, d in Day where d > 1)(shift[n, d - 1] = 2 -> shift[n, d] != 1);
constraint nurse[1, 1] = 1;

solve satisfy;
