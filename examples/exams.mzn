% Exams that share a student get different days, and one day is as good as another.
include "nvalue.mzn";
set of int: Exam = 1..5;
set of int: Day = 1..4;
array[1..5, 1..2] of Exam: clash = [| 1, 2 | 2, 3 | 3, 4 | 4, 5 | 5, 1 |];

array[Exam] of var Day: day :: semtype("which day sits(exam) interchangeable day");
var 1..4: days;

constraint forall(c in 1..5)(day[clash[c, 1]] != day[clash[c, 2]]);
constraint nvalue(days, day);

solve minimize days;
