//! Counting and listing subsets.

/// The number of `size`-subsets of `n` things; exact up to 2^53.
pub(super) fn count(n: usize, size: usize) -> f64 {
    if size > n {
        0.0
    } else {
        (0..size.min(n - size)).fold(1.0, |ways, taken| {
            (ways * (n - taken) as f64 / (taken + 1) as f64).round()
        })
    }
}

/// Visits the `size`-subsets of `0..n` in lexicographic order.
pub(super) fn each(n: usize, size: usize, mut visit: impl FnMut(&[usize])) {
    if size > n {
        return;
    }
    let mut subset: Vec<usize> = (0..size).collect();
    loop {
        visit(&subset);
        let Some(at) = (0..size).rfind(|&at| subset[at] < n - size + at) else {
            return;
        };
        let first = subset[at] + 1;
        subset[at..]
            .iter_mut()
            .zip(first..)
            .for_each(|(member, value)| *member = value);
    }
}

pub(super) fn all(n: usize, size: usize) -> Vec<Vec<usize>> {
    let mut subsets = vec![];
    each(n, size, |subset| subsets.push(subset.to_vec()));
    subsets
}

/// Whether two sets share a member.
pub(super) fn touch(a: &[usize], b: &[usize]) -> bool {
    a.iter().any(|member| b.contains(member))
}
