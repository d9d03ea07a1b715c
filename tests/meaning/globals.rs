//! Each global constraint that the library emits, for sets that start at -2, 0, 1 and 4 and have 0 to 3 values.

use std::sync::LazyLock;

use crate::side_by_side::{Backend, Case, Range, solvable};

fn sets() -> Vec<Range> {
    let sized = [-2, 0, 1, 4].into_iter().flat_map(|first| (0..3).map(move |more| first..=first + more));
    sized.chain([Range::new(1, 0)]).collect()
}

fn size(set: &Range) -> usize {
    set.clone().count()
}

fn show(set: &Range) -> String {
    format!("{}..{}", set.start(), set.end())
}

fn each(set: &Range, domain: &Range) -> Vec<Range> {
    vec![domain.clone(); size(set)]
}

fn array(set: &Range, elements: impl IntoIterator<Item = impl ToString>) -> String {
    let elements: Vec<String> = elements.into_iter().take(size(set)).map(|it| it.to_string()).collect();
    format!("array1d({}, [{}])", show(set), elements.join(", "))
}

/// An array of the variables from number `first` on.
fn variables(set: &Range, first: usize) -> String {
    array(set, (first..).map(|at| format!("@{at}")))
}

/// Declares an array of sets, whose members the variables from number `first` on show.
fn set_variables(name: &str, set: &Range, of: &Range, first: usize) -> String {
    let cells = set.clone().flat_map(|i| of.clone().map(move |j| (i, j))).zip(first..);
    let ties: String = cells.map(|((i, j), at)| format!(" constraint @{at} = bool2int({j} in {name}[{i}]);")).collect();
    format!("array[{}] of var set of {}: {name};{ties}", show(set), show(of))
}

fn flags(count: usize) -> Vec<Range> {
    vec![0..=1; count]
}

/// The index at which `x`, indexed by `set`, has this value.
fn index_of(x: &[i64], set: &Range, value: i64) -> Option<i64> {
    set.clone().zip(x).find(|(_, own)| **own == value).map(|(index, _)| index)
}

fn are_different(x: &[i64]) -> bool {
    (0..x.len()).all(|at| !x[..at].contains(&x[at]))
}

fn is_round_trip(next: &[i64], cities: &Range) -> bool {
    let trip = std::iter::successors(Some(*cities.start()), |city| next.get((city - cities.start()) as usize).copied());
    are_different(next) && are_different(&trip.take(next.len()).collect::<Vec<_>>())
}

fn channels(a: &Range, b: &Range) -> Vec<Case> {
    let (n, m) = (size(a), size(b));
    let (x, y) = (variables(a, 0), variables(b, n));
    let below = |set: &Range| set.start() - 1;
    let or_none = |set: &Range| below(set)..=*set.end();
    let nones = |set: &Range, of: &Range| array(set, std::iter::repeat(below(of)));
    let partial = |call: String| {
        Case::new(call, &each(a, b), &each(b, &or_none(a)), |x| {
            are_different(x).then(|| b.clone().map(|j| index_of(x, a, j).unwrap_or(below(a))).collect())
        })
    };
    let mut cases = vec![
        Case::new(format!("semtype_inverse({x}, {y})"), &each(a, b), &each(b, a), |x| {
            b.clone().map(|j| index_of(x, a, j)).collect::<Option<_>>().filter(|_| n == m)
        }),
        partial(format!("semtype_partial_inverse({x}, [], {y}, {})", nones(b, a))),
        partial(format!("semtype_partial_inverse({y}, {}, {x}, [])", nones(b, a))),
        partial(format!("semtype_encoded_partial_inverse({x}, [], {y}, {})", nones(b, a))),
        Case::new(
            format!("let {{ {} }} in semtype_int_set_channel({x}, s)", set_variables("s", b, a, n)),
            &each(a, b),
            &flags(n * m),
            |x| Some(b.clone().flat_map(|j| x.iter().map(move |value| i64::from(*value == j))).collect()),
        ),
        Case::new(
            format!(
                "let {{ {} {} }} in semtype_inverse_set(s, t)",
                set_variables("s", a, b, 0),
                set_variables("t", b, a, n * m)
            ),
            &flags(n * m),
            &flags(n * m),
            |s| Some((0..m).flat_map(|j| (0..n).map(move |i| s[i * m + j])).collect()),
        ),
    ];
    if n * m > 0 {
        // The elements of a large partial inverse.
        cases.push(partial(format!(
            "semtype_points_back({x}, [], {y}) /\\ semtype_points_back({y}, {}, {x})",
            nones(b, a)
        )));
    }
    if a.clone().all(|value| b.contains(&value)) {
        let cells = array(b, (n..).map(|at| format!("@{at} = 1")));
        let call = format!("let {{ {} }} in semtype_set_flags(s[1], {cells})", set_variables("s", &(1..=1), a, 0));
        cases.push(Case::new(call, &flags(n), &flags(m), |s| {
            Some(b.clone().map(|j| if a.contains(&j) { s[(j - a.start()) as usize] } else { 0 }).collect())
        }));
    }
    cases
}

fn counts(a: &Range, b: &Range) -> Vec<Case> {
    let (x, totals) = (variables(a, 0), variables(b, size(a)));
    let weights = [2, 0, 1];
    let mut cases = vec![Case::new(format!("semtype_distinct(@{}, {x})", size(a)), &each(a, b), &[-1..=4], |x| {
        Some(vec![b.clone().filter(|j| x.contains(j)).count() as i64])
    })];
    let none = b.start() - 1;
    for (values, nones) in [(b.clone(), "[]".to_owned()), (none..=*b.end(), array(a, [none; 3]))] {
        for (call, weights) in [
            (format!("semtype_counts({totals}, {x}, {nones})"), [1; 3]),
            (format!("semtype_loads({totals}, {x}, {nones}, {})", array(a, weights)), weights),
        ] {
            cases.push(Case::new(call, &each(a, &values), &each(b, &(-1..=4)), |x| {
                Some(b.clone().map(|j| x.iter().zip(weights).filter(|it| *it.0 == j).map(|it| it.1).sum()).collect())
            }));
        }
    }
    cases
}

fn orderings(a: &Range, b: &Range) -> Vec<Case> {
    let (n, next) = (size(a), variables(a, 0));
    let mut cases = Vec::new();
    if a == b {
        let back = format!("forall(i in {})(semtype_reversed({next})[i] = {}[i])", show(a), variables(a, n));
        cases.push(Case::new(format!("semtype_round_trip({next}) /\\ {back}"), &each(a, a), &each(a, a), |next| {
            a.clone().map(|city| index_of(next, a, city)).collect::<Option<_>>().filter(|_| is_round_trip(next, a))
        }));
        cases.push(Case::new(format!("semtype_partial_trip({next})"), &each(a, a), &[], |next| {
            // Among three cities, every permutation has at most one cycle that is no loop.
            are_different(next).then(Vec::new)
        }));
    }
    if n == size(b) {
        let (places, stops) = (variables(a, 0), *a.start()..=a.end() + 1);
        let tour = format!("semtype_tour({}, {places}, {}, false, [])", variables(a, n), show(b));
        cases.push(Case::new(tour, &each(a, b), &each(a, a), |x| {
            x.iter()
                .map(|place| index_of(x, a, if place == b.end() { *b.start() } else { place + 1 }))
                .collect::<Option<_>>()
                .filter(|_| are_different(x))
        }));
        let path = format!("semtype_path({}, {places}, {}, false, [])", variables(&stops, n), show(b));
        cases.push(Case::new(path, &each(a, b), &each(&stops, &stops), |x| {
            let after = |place: i64| index_of(x, a, place + 1).unwrap_or(*stops.end());
            are_different(x).then(|| x.iter().copied().chain([b.start() - 1]).map(after).collect())
        }));
    }
    cases
}

fn lookups(a: &Range, b: &Range) -> Vec<Case> {
    let (n, values) = (size(a), [3, -2, 0]);
    let mut cases = vec![Case::new(
        format!("@1 = semtype_at({}, @0)", array(a, values)),
        std::slice::from_ref(b),
        &[-3..=4],
        |x| a.contains(&x[0]).then(|| vec![values[(x[0] - a.start()) as usize]]),
    )];
    if n > 0 {
        let rows: Vec<Vec<i64>> = [[0, 0, 0], [1, 0, 2], [2, 1, -1], [0, 2, 1]]
            .iter()
            .map(|row| row[..n].iter().map(|it| it + b.start()).collect())
            .collect();
        let call = format!("semtype_table({}, array2d(1..4, {}, {:?}))", variables(a, 0), show(a), rows.concat());
        cases.push(Case::new(call, &each(a, b), &[], |x| rows.iter().any(|row| row == x).then(Vec::new)));
    }
    if n > 0 {
        let first = *b.start();
        let ends = [[first, first + 2, first + 4], [first + 1, first + 2, first + 5], [4, 0, 1], [2, 0, 3]]
            .map(|it| array(a, it));
        // The element's number is the key of its auxiliaries, so each case has its own.
        let call = format!("semtype_segments(@0, @1, {}, [#], [], false)", ends.join(", "));
        cases.push(Case::new(call, &[first - 1..=first + 2 * size(b) as i64], &[-1..=5], |x| {
            let at = usize::try_from(x[0] - first).ok().filter(|at| *at < 2 * n)?;
            Some(vec![[Some(4), Some(2), Some(0), None, Some(1), Some(3)][at]?])
        }));
    }
    if n > 1 {
        let (points, heights) = (&[*b.start(), b.start() + 2, b.start() + 3][..n], [4, 0, 1]);
        let call = format!("semtype_piecewise(@0, @1, {}, {}, [], \"\")", array(a, points), array(a, heights));
        cases.push(Case::new(call, &[b.start() - 1..=b.end() + 1], &[-1..=5], |x| {
            let height = [4, 2, 0, 1].get(usize::try_from(x[0] - points[0]).ok()?)?;
            (x[0] <= points[n - 1]).then(|| vec![*height])
        }));
    }
    cases
}

fn resources(a: &Range, b: &Range) -> Vec<Case> {
    let (starts, needs) = (variables(a, 0), [1, 2, 1]);
    let fits = |x: &[i64], durations: [i64; 3], needs: [i64; 3], most: i64| {
        let need = |t: i64| {
            (0..x.len()).filter(|j| (x[*j]..x[*j] + durations[*j]).contains(&t)).map(|j| needs[j]).sum::<i64>()
        };
        (-2..9).all(|t| need(t) <= most).then(Vec::new)
    };
    let cumulative = format!("semtype_cumulative({starts}, {}, {}, 2, \"\")", array(a, [2, 1, 2]), array(a, needs));
    let mut cases = vec![Case::new(cumulative, &each(a, b), &[], |x| fits(x, [2, 1, 2], needs, 2))];
    for durations in [[2, 0, 1], [1, 1, 1]] {
        let call = format!("semtype_disjunctive({starts}, {}, \"\")", array(a, durations));
        cases.push(Case::new(call, &each(a, b), &[], |x| fits(x, durations, [1; 3], 1)));
    }
    let strict = format!("semtype_disjunctive_strict({starts}, {}, \"\")", array(a, [2, 0, 1]));
    cases.push(Case::new(strict, &each(a, b), &[], |x| {
        fits(x, [2, 0, 1], [1; 3], 1).filter(|_| x.len() < 2 || x[1] != x[0] + 1)
    }));
    cases
}

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let families = [channels, counts, orderings, lookups, resources];
    let pairs: Vec<(Range, Range)> =
        sets().into_iter().flat_map(|a| sets().into_iter().map(move |b| (a.clone(), b))).collect();
    let mut cases: Vec<Case> =
        families.iter().flat_map(|family| pairs.iter().flat_map(|(a, b)| family(a, b))).collect();
    let narrowed: Vec<Case> = cases.iter().enumerate().filter_map(|(at, case)| case.narrowed(at / 3)).collect();
    cases.extend(narrowed);
    cases
});

/// Solves one case in every `step`, or all of them if `MZN_SEMTYPE_CASES` is set.
fn check(backend: Backend, step: usize) {
    let step = if std::env::var_os("MZN_SEMTYPE_CASES").is_some() { 1 } else { step };
    let share: Vec<&Case> = solvable(&CASES).into_iter().step_by(step).collect();
    let faults: Vec<String> = share.chunks(200).filter_map(|batch| backend.fault(batch)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! backends {
    (fallbacks: $has_fallbacks:literal; $($name:ident: $version:literal, $solver:literal, $is_linear:literal, $step:literal;)*) => {
        $(#[test] fn $name() {
            check(Backend { version: $version, solver: $solver, is_linear: $is_linear, has_fallbacks: $has_fallbacks }, $step)
         })*
    };
}

// The native propagators of the quicker releases get every case. The steps differ so that the shares do.
backends! {
    fallbacks: false;
    gecode_2_6: "2.6", "gecode", false, 1;
    linear_2_6: "2.6", "gecode", true, 11;
    gecode_2_9: "2.9", "gecode", false, 1;
    chuffed_2_9: "2.9", "chuffed", false, 1;
    linear_2_9: "2.9", "gecode", true, 13;
    cbc_2_9: "2.9", "cbc", true, 17;
    highs_2_9: "2.9", "highs", true, 19;
    gecode_2_10: "2.10", "gecode", false, 29;
    chuffed_2_10: "2.10", "chuffed", false, 31;
    linear_2_10: "2.10", "gecode", true, 59;
    cbc_2_10: "2.10", "cbc", true, 61;
    highs_2_10: "2.10", "highs", true, 67;
}

backends! {
    fallbacks: true;
    fallbacks_on_gecode_2_6: "2.6", "gecode", false, 23;
    fallbacks_on_gecode_2_9: "2.9", "gecode", false, 7;
    fallbacks_on_chuffed_2_9: "2.9", "chuffed", false, 37;
    fallbacks_on_linear_2_9: "2.9", "gecode", true, 41;
    fallbacks_on_cbc_2_9: "2.9", "cbc", true, 71;
    fallbacks_on_highs_2_9: "2.9", "highs", true, 73;
    fallbacks_on_gecode_2_10: "2.10", "gecode", false, 79;
    fallbacks_on_chuffed_2_10: "2.10", "chuffed", false, 83;
    fallbacks_on_cbc_2_10: "2.10", "cbc", true, 89;
    fallbacks_on_highs_2_10: "2.10", "highs", true, 97;
}
