//! One output from several MiniZincs. Each prints only what it is sent, and repeats a token when it has done so.
//! What one prints before its first token comes from flattening, and is shown for one of them alone.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::mpsc::Sender;
use std::time::Instant;

use regex::bytes::Regex;

use super::lane::Order;
use super::referee::{Standing, Verdict};
use crate::minizinc::{self, Arguments, Error, Result, Sink};

/// The figures that each MiniZinc keeps for itself: the count of solutions, and the time in text and in JSON.
static OWN_FIGURES: LazyLock<[Regex; 3]> = LazyLock::new(|| {
    let count = r#"^(%%%mzn-stat: nSolutions=|\{"type": "statistics", "statistics": \{"nSolutions": )[0-9]+()"#;
    [count, r"^(% time elapsed: )[0-9.]+( s)", r#"(["\]], "time": )[0-9]+(\}[\r\n]*)$"#]
        .map(|it| Regex::new(it).expect("a sound pattern"))
});

#[derive(Default)]
struct Voice {
    printer: Option<Sender<Order>>,
    flattening: Vec<(minizinc::Stream, Vec<u8>)>,
    has_flattened: bool,
}

pub(super) struct Stream<'a> {
    sink: &'a mut dyn Sink,
    arguments: &'a Arguments,
    pub is_verbose: bool,
    start: Instant,
    token: String,
    voices: Vec<Voice>,
    has_shown_flattening: bool,
    queue: VecDeque<(usize, Order)>,
    /// Who was sent something last, and how many of its tokens are still to come.
    speaker: Option<(usize, usize)>,
    /// The solutions so far, and whether the first entrant has not had them all.
    count: usize,
    has_changed_voice: bool,
    /// The entrant that is to end the output.
    last: Option<usize>,
}

impl<'a> Stream<'a> {
    pub fn new(entrants: usize, arguments: &'a Arguments, sink: &'a mut dyn Sink) -> Self {
        Stream {
            sink,
            arguments,
            is_verbose: arguments.has("--verbose") || arguments.has("--verbose-solving"),
            start: Instant::now(),
            token: format!("printed-{:016x}", RandomState::new().hash_one(())),
            voices: (0..entrants).map(|_| Voice::default()).collect(),
            has_shown_flattening: false,
            queue: VecDeque::new(),
            speaker: None,
            count: 0,
            has_changed_voice: false,
            last: None,
        }
    }

    pub fn token(&self) -> String {
        format!("% {}\n", self.token)
    }

    pub fn add_printer(&mut self, at: usize, printer: Sender<Order>) {
        self.voices[at].printer = Some(printer);
    }

    fn show(&mut self, kind: minizinc::Stream, lines: &[u8]) -> Result<()> {
        self.sink.lines(kind, lines).map_err(Error::cannot("write the output"))
    }

    pub fn log(&mut self, lines: &[u8]) -> Result<()> {
        self.show(minizinc::Stream::Err, lines)
    }

    /// Takes what an entrant's MiniZinc prints.
    pub fn take(&mut self, at: usize, kind: minizinc::Stream, lines: &[u8]) -> Result<()> {
        let mut shown = Vec::new();
        for line in lines.split_inclusive(|byte| *byte == b'\n') {
            let voice = &mut self.voices[at];
            match (memchr::memmem::find(line, self.token.as_bytes()).is_some(), voice.has_flattened) {
                (false, false) => voice.flattening.push((kind, line.to_vec())),
                (false, true) => shown.extend(self.corrected(line)),
                (true, false) => voice.has_flattened = true,
                (true, true) => self.speaker = self.speaker.map(|(at, open)| (at, open.saturating_sub(1))),
            }
        }
        let is_speaker = self.speaker.is_some_and(|it| it.0 == at);
        if self.voices[at].has_flattened && (at == 0 || is_speaker) && !self.has_shown_flattening {
            self.show_flattening(at)?;
        }
        if is_speaker { self.show(kind, &shown) } else { Ok(()) }
    }

    /// Shows what this entrant's flattening has printed. If another's was shown, that is only its status or its error.
    pub fn show_flattening(&mut self, at: usize) -> Result<()> {
        let was_shown = std::mem::replace(&mut self.has_shown_flattening, true);
        let Voice { flattening, has_flattened, .. } = &mut self.voices[at];
        let mut lines = std::mem::take(flattening);
        lines.retain(|_| !(was_shown && *has_flattened));
        lines.into_iter().try_for_each(|(kind, line)| self.show(kind, &line))
    }

    fn corrected(&self, line: &[u8]) -> Vec<u8> {
        let time = self.start.elapsed();
        let (counts, has_time) = (self.arguments.asks_for_solver_statistics(), self.arguments.has("--output-time"));
        let figures = [
            (counts, self.count.to_string()),
            (has_time, format!("{:.2}", time.as_secs_f64())),
            (has_time, time.as_millis().to_string()),
        ];
        let is_json = self.arguments.has("--json-stream");
        let mut line = line.to_vec();
        for (at, (is_printed, value)) in figures.into_iter().enumerate() {
            // The first entrant's clock starts with the race.
            if is_printed && self.has_changed_voice && (at < 2 || is_json) {
                line = OWN_FIGURES[at].replace(&line, format!("${{1}}{value}${{2}}").as_bytes()).into_owned();
            }
        }
        line
    }

    /// Takes a solution that is better than all before it.
    pub fn improve(&mut self, at: usize, text: String) {
        if self.arguments.asks_for_intermediates() {
            self.print_solution(at, text);
        }
    }

    fn print_solution(&mut self, at: usize, text: String) {
        self.count += 1;
        self.queue.push_back((at, Order::Print(text)));
    }

    /// Sends on what need not wait for another MiniZinc.
    pub fn flush(&mut self) -> Result<()> {
        while let Some((at, _)) = self.queue.front() {
            let open = match self.speaker {
                Some((speaker, open)) if speaker == *at || open == 0 => open,
                Some(_) => break,
                None => 0,
            };
            let Some((at, order)) = self.queue.pop_front() else { break };
            let order = if let Order::Print(text) = order { Order::Print(text + &self.token()) } else { order };
            (self.speaker, self.has_changed_voice) = (Some((at, open + 1)), self.has_changed_voice || at > 0);
            // One that has ended is found by `last_speaker`.
            let _ = self.voices[at].printer.as_ref().map(|it| it.send(order));
        }
        if self.sink.is_closed() { Err(Error::ClosedPipe) } else { self.show(minizinc::Stream::Out, &[]) }
    }

    pub fn end(&mut self, verdict: Verdict, standings: &[Standing]) -> Result<()> {
        let Verdict { speaker, solution, mut rest, log, is_success, winner } = verdict;
        if let Some(text) = solution.filter(|_| !self.arguments.asks_for_intermediates()) {
            self.print_solution(speaker, text);
        }
        if is_success && (self.arguments.asks_for_solver_statistics() || self.arguments.has("--json-stream")) {
            rest += &statistics(winner, standings);
        }
        self.queue.extend([(speaker, Order::Print(rest)), (speaker, Order::End { is_success })]);
        self.last = Some(speaker);
        self.log(&log)
    }

    pub fn is_ending(&self) -> bool {
        self.last.is_some()
    }

    /// The entrant whose MiniZinc has ended while it had something to print, as it does at the end or on an error.
    pub fn last_speaker(&self, has_ended: impl Fn(usize) -> bool) -> Option<usize> {
        self.speaker.filter(|(at, open)| *open > 0 && has_ended(*at)).map(|it| it.0)
    }
}

fn statistics(winner: Option<usize>, standings: &[Standing]) -> String {
    let text = |text: &str| serde_json::Value::from(text).to_string();
    let mut figures = Vec::new();
    if let Some(Standing { backend, formulation, .. }) = winner.map(|at| &standings[at]) {
        figures.push(("raceWinner".to_owned(), text(backend)));
        figures.extend(formulation.iter().map(|it| ("raceFormulation".to_owned(), text(it))));
    }
    let started = standings.iter().filter_map(|it| Some((it, it.formulation.as_ref()?)));
    for (number, (standing, formulation)) in (1..).zip(started) {
        figures.push((format!("raceEntrant{number}"), text(&format!("{}: {formulation}", standing.backend))));
        figures.extend(standing.objective.map(|it| (format!("raceObjective{number}"), it.to_string())));
        figures.extend(standing.bound.map(|it| (format!("raceBound{number}"), it.to_string())));
    }
    let lines = figures.into_iter().map(|(name, value)| format!("%%%mzn-stat: {name}={value}\n"));
    lines.chain(["%%%mzn-stat-end\n".to_owned()]).collect()
}
