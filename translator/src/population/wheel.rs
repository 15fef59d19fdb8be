//! The rates of the channels, for picking one in proportion to its rate.

use super::weighted;

/// A tree of sums. Each sum is computed afresh from its parts, so rounding never builds up, and a total of 0 is exact.
/// The top level is scanned, and for a model with few channels it is the only one.
pub(super) struct Wheel {
    /// The levels under the top, from the channels' own rates upwards.
    below: Vec<Vec<f64>>,
    top: Vec<f64>,
}

const FAN: usize = 8;
const TOP: usize = 16;

impl Wheel {
    pub fn new(channels: usize) -> Self {
        let (mut below, mut width) = (Vec::new(), channels);
        while width > TOP {
            width = width.div_ceil(FAN);
            below.push(vec![0.0; width * FAN]);
        }
        Self { below, top: vec![0.0; width] }
    }

    #[inline(always)]
    pub fn set(&mut self, mut index: usize, mut rate: f64) {
        for level in &mut self.below {
            if std::mem::replace(&mut level[index], rate) == rate {
                return;
            }
            index /= FAN;
            let parts = &level[index * FAN..][..FAN];
            rate = ((parts[0] + parts[1]) + (parts[2] + parts[3])) + ((parts[4] + parts[5]) + (parts[6] + parts[7]));
        }
        self.top[index] = rate;
    }

    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.top.iter().sum()
    }

    /// The channel at a point from 0 up to the total, which is above 0.
    #[inline(always)]
    pub fn pick(&self, mut point: f64) -> usize {
        let mut index = within(&self.top, &mut point);
        for level in self.below.iter().rev() {
            index = index * FAN + within(&level[index * FAN..][..FAN], &mut point);
        }
        index
    }
}

/// The part that the point lies in; the point becomes its offset there. The scan does not branch on the point, since
/// no processor can predict it.
#[inline(always)]
fn within(parts: &[f64], point: &mut f64) -> usize {
    let (mut index, mut sum, mut before) = (0, 0.0, 0.0);
    for part in parts {
        sum += part;
        let is_past = *point >= sum;
        index += usize::from(is_past);
        before = std::hint::select_unpredictable(is_past, sum, before);
    }
    if index == parts.len() {
        return weighted(f64::INFINITY, parts.iter().copied().enumerate()).unwrap_or(0);
    }
    *point -= before;
    index
}
