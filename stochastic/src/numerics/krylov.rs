//! Approximate solutions of `x - Bx = b`, by BiCGSTAB with an incomplete LU factorisation.
//!
//! Nothing here is trusted: `refinement` bounds the error of whatever comes out.

use abccheck_lts::random_stream;
use rand::Rng;

use super::{Effort, Stop};
use crate::chain::Sparse;

pub(super) struct Krylov {
    pub matrix: Sparse,
    /// The negated entries of L and U off the diagonal, on the matrix's own pattern.
    factors: Sparse,
    /// Where each row passes the diagonal.
    middles: Vec<usize>,
    inverse_pivots: Vec<f64>,
    /// The iterations so far.
    pub iterations: u64,
}

/// An attempt ends after this many iterations without a better residual, or as many as led to the best.
const PATIENCE: u64 = 400;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 4];
    let ((fours, rest), (others, other_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    for (a, b) in fours.iter().zip(others) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1], sums[2] + a[2] * b[2], sums[3] + a[3] * b[3]];
    }
    sums.iter().sum::<f64>() + rest.iter().zip(other_rest).map(|(a, b)| a * b).sum::<f64>()
}

fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

impl Krylov {
    pub fn new(matrix: Sparse) -> Self {
        let size = matrix.len();
        let below = |row: usize| matrix.row(row).take_while(|&(column, _)| column < row).count();
        let middles: Vec<usize> = (0..size).map(|row| matrix.starts[row] + below(row)).collect();
        let (mut factors, mut inverse_pivots, mut slot) = (matrix.clone(), vec![1.0; size], vec![usize::MAX; size]);
        for row in 0..size {
            matrix.span(row).for_each(|at| slot[matrix.columns[at] as usize] = at);
            let mut pivot = 1.0;
            for at in matrix.starts[row]..middles[row] {
                let earlier = matrix.columns[at] as usize;
                factors.values[at] *= inverse_pivots[earlier];
                for onward in middles[earlier]..matrix.starts[earlier + 1] {
                    let (column, product) =
                        (matrix.columns[onward] as usize, factors.values[at] * factors.values[onward]);
                    if column == row {
                        pivot -= product;
                    } else if let Some(entry) = factors.values.get_mut(slot[column]) {
                        *entry += product;
                    }
                }
            }
            inverse_pivots[row] = 1.0 / pivot.max(f64::EPSILON);
            matrix.span(row).for_each(|at| slot[matrix.columns[at] as usize] = usize::MAX);
        }
        Self { matrix, factors, middles, inverse_pivots, iterations: 0 }
    }

    /// Sets `step` to the preconditioned `direction`, and `image` to what the equations make of it.
    fn apply(&self, direction: &[f64], step: &mut [f64], image: &mut [f64]) {
        let starts = &self.factors.starts;
        for row in 0..step.len() {
            step[row] = direction[row] + self.factors.dot(starts[row]..self.middles[row], step);
        }
        for row in (0..step.len()).rev() {
            step[row] =
                (step[row] + self.factors.dot(self.middles[row]..starts[row + 1], step)) * self.inverse_pivots[row];
        }
        for row in 0..step.len() {
            image[row] = step[row] - self.matrix.dot(starts[row]..starts[row + 1], step);
        }
    }

    /// The best solution found on the way to shrinking the residual by `reduction`.
    pub fn solve(&mut self, given: &[f64], reduction: f64, effort: Effort) -> Result<Vec<f64>, Stop> {
        let zeros = || vec![0.0; given.len()];
        let scale = given.iter().fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
        let mut residual: Vec<f64> = given.iter().map(|value| value / scale).collect();
        // The usual shadow, the first residual, is often nearly all zeros here, and the method then breaks down.
        let mut random = random_stream(0, self.iterations);
        let shadow: Vec<f64> = given.iter().map(|_| random.random()).collect();
        let (mut solution, mut best, mut step, mut image, mut second) = (zeros(), zeros(), zeros(), zeros(), zeros());
        let (mut direction, mut rho) = (residual.clone(), dot(&shadow, &residual));
        let goal = dot(&residual, &residual) * reduction * reduction;
        let (mut least, mut best_at, mut taken) = (f64::INFINITY, 0, 0);
        while least > goal && taken - best_at < PATIENCE.max(best_at) && !self.is_spent(effort) {
            effort.go_on()?;
            (taken, self.iterations) = (taken + 1, self.iterations + 1);
            self.apply(&direction, &mut step, &mut image);
            let alpha = rho / dot(&shadow, &image);
            if !alpha.is_finite() {
                break;
            }
            add_multiple(&mut solution, alpha, &step);
            add_multiple(&mut residual, -alpha, &image);
            self.apply(&residual, &mut step, &mut second);
            let omega = dot(&second, &residual) / dot(&second, &second).max(f64::MIN_POSITIVE);
            add_multiple(&mut solution, omega, &step);
            add_multiple(&mut residual, -omega, &second);
            let norm = dot(&residual, &residual);
            if norm < least {
                (least, best_at) = (norm, taken);
                best.copy_from_slice(&solution);
            }
            let previous = std::mem::replace(&mut rho, dot(&shadow, &residual));
            let beta = rho / previous * alpha / omega;
            for ((direction, residual), image) in direction.iter_mut().zip(&residual).zip(&image) {
                *direction = residual + beta * (*direction - omega * image);
            }
        }
        best.iter_mut().for_each(|value| *value *= scale);
        Ok(best)
    }

    pub fn is_spent(&self, effort: Effort) -> bool {
        self.iterations as f64 * (4 * self.matrix.entries() + 16 * self.matrix.len()) as f64 > effort.work
    }
}
