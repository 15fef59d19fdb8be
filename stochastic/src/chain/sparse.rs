//! A square matrix in compressed rows.

/// Each row is sorted by column.
#[derive(Clone, Debug)]
pub(crate) struct Sparse {
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
}

impl Default for Sparse {
    fn default() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }
}

impl Sparse {
    /// Adds a row, summing the entries of one column, and leaves `entries` empty.
    pub fn push_row(&mut self, entries: &mut Vec<(u32, f64)>) {
        entries.sort_by_key(|entry| entry.0);
        for same in entries.chunk_by(|a, b| a.0 == b.0) {
            self.columns.push(same[0].0);
            self.values.push(same.iter().map(|entry| entry.1).sum());
        }
        self.starts.push(self.columns.len());
        entries.clear();
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub fn span(&self, row: usize) -> std::ops::Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.span(row);
        self.columns[span.clone()].iter().zip(&self.values[span]).map(|(&column, &value)| (column as usize, value))
    }

    /// The product of a stretch of entries with a vector.
    #[inline]
    pub fn dot(&self, span: std::ops::Range<usize>, vector: &[f64]) -> f64 {
        let (columns, values) = (&self.columns[span.clone()], &self.values[span]);
        let mut sum = 0.0;
        for at in 0..columns.len() {
            sum += values[at] * vector[columns[at] as usize];
        }
        sum
    }

    /// The matrix with each row divided by a number of its own.
    pub fn divided(&self, divisor: impl Fn(usize) -> f64) -> Self {
        let mut divided = self.clone();
        for row in 0..self.len() {
            let divisor = divisor(row);
            divided.values[self.span(row)].iter_mut().for_each(|value| *value /= divisor);
        }
        divided
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.starts.len()];
        self.columns.iter().for_each(|&column| starts[column as usize + 1] += 1);
        (0..self.len()).for_each(|row| starts[row + 1] += starts[row]);
        let mut next = starts.clone();
        let (mut columns, mut values) = (vec![0; self.entries()], vec![0.0; self.entries()]);
        for row in 0..self.len() {
            for (column, value) in self.row(row) {
                (columns[next[column]], values[next[column]]) = (row as u32, value);
                next[column] += 1;
            }
        }
        Self { starts, columns, values }
    }
}
