//! How much memory a job may use.

use std::fs::read_to_string;
use std::path::Path;

/// `200M`, `1.5G` or `4096`, in powers of 1024.
pub(super) fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_uppercase();
    let text = text.trim_end_matches('B').trim_end_matches('I');
    let power = text.chars().last().and_then(|unit| "KMGT".find(unit)).map_or(0, |position| position + 1);
    let number: Option<f64> = text[..text.len() - power.min(1)].trim().parse().ok();
    let number =
        number.filter(|number| number.is_finite() && *number > 0.0).ok_or("write a size such as 500M or 8G")?;
    Ok((number * 1024_f64.powi(power as i32)) as u64)
}

/// Leaves room for the overshoot between two checks of the limit, and for other processes.
pub(crate) fn default_limit() -> Option<u64> {
    let available = sysinfo::System::new().ok().map(|mut system| {
        system.refresh_memory();
        system.available_memory()
    });
    let resident = available.into_iter().filter(|&bytes| bytes > 0).chain(control_group()).map(|bytes| bytes / 4 * 3);
    resident.chain(address_space().map(|bytes| bytes / 2)).min()
}

/// The tightest limit of this process's control groups and of those above them, in either version of the hierarchy.
fn control_group() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let folders =
        groups.lines().filter_map(|line| line.splitn(3, ':').nth(2)).flat_map(|group| Path::new(group).ancestors());
    let files = folders.map(Path::display).flat_map(|folder| {
        [format!("/sys/fs/cgroup{folder}/memory.max"), format!("/sys/fs/cgroup/memory{folder}/memory.limit_in_bytes")]
    });
    files.filter_map(|file| read_to_string(file).ok()?.trim().parse().ok()).min()
}

/// What `ulimit -v` or `ulimit -d` allows.
pub(super) fn address_space() -> Option<u64> {
    let limits = read_to_string("/proc/self/limits").ok()?;
    let lines =
        limits.lines().filter_map(|line| line.strip_prefix("Max data size").or(line.strip_prefix("Max address space")));
    lines.filter_map(|line| line.split_whitespace().next()?.parse().ok()).min()
}
