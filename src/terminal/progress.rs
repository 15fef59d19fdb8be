//! The progress bar.

use std::io::IsTerminal;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use abccheck_lts::Limits;
use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressStyle};

use super::OutputOptions;

const REFRESH: Duration = Duration::from_millis(200);

impl OutputOptions {
    /// Shows on a terminal how far the job has come: a bar of inputs or runs once it has a total, and otherwise its states.
    pub fn with_progress<T>(&self, limits: &Limits, unit: &str, job: impl FnOnce() -> T) -> T {
        if self.quiet || !std::io::stderr().is_terminal() {
            return job();
        }
        let (running, finished) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let (bar, start) = (ProgressBar::no_length(), Instant::now());
                while finished.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                    draw(&bar, limits, unit, start.elapsed());
                }
                bar.finish_and_clear();
            });
            let _running = running;
            job()
        })
    }
}

fn draw(bar: &ProgressBar, limits: &Limits, unit: &str, elapsed: Duration) {
    let progress = limits.progress();
    let (states, total) = (progress.states.load(Relaxed), progress.total.load(Relaxed));
    let template = if total > 1 {
        format!("{{bar:30}} {{human_pos}} of {{human_len}} {unit}, {{eta}} left")
    } else if states == 0 {
        format!("{{spinner}} {{human_pos}} {unit}, {{elapsed}}")
    } else {
        let rate = HumanCount((states as f64 / elapsed.as_secs_f64()) as u64);
        format!(
            "{{spinner}} {} states, {rate} a second, {}, {{elapsed}}",
            HumanCount(states),
            HumanBytes(limits.resident())
        )
    };
    ProgressStyle::with_template(&template).into_iter().for_each(|style| bar.set_style(style));
    bar.set_length(total);
    bar.set_position(progress.done.load(Relaxed));
    bar.tick();
}
