//! Quadrature, minimisation and binomial terms that several models share.

use statrs::function::factorial::ln_binomial;

/// The positive nodes of the 8-point Gauss-Legendre rule on -1..1, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_27),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_48),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];

/// The nodes and weights of the Gauss-Legendre rule on `from..to`.
pub(crate) fn gauss_nodes(from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
    let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
    GAUSS.into_iter().flat_map(move |(node, weight)| {
        [-node, node].map(|node| (middle + half * node, half * weight))
    })
}

/// Integrates `N` non-negative functions over the panels between `breaks`, each to a relative
/// `tolerance`.
pub(crate) fn integrate<const N: usize>(
    breaks: &[f64],
    tolerance: f64,
    mut f: impl FnMut(f64) -> [f64; N],
) -> [f64; N] {
    let add = |a: [f64; N], b: [f64; N]| -> [f64; N] { std::array::from_fn(|i| a[i] + b[i]) };
    let mut rule = |from: f64, to: f64| {
        gauss_nodes(from, to).fold([0.0; N], |sum, (at, weight)| {
            add(sum, f(at).map(|value| value * weight))
        })
    };
    let mut open: Vec<_> = breaks
        .windows(2)
        .map(|ends| (ends[0], ends[1], rule(ends[0], ends[1]), 0))
        .collect();
    let mut size = open
        .iter()
        .fold([1e-290; N], |sum, panel| add(sum, panel.2));
    let mut total = [0.0; N];
    while let Some((from, to, coarse, depth)) = open.pop() {
        let middle = 0.5 * (from + to);
        let (left, right) = (rule(from, middle), rule(middle, to));
        let fine = add(left, right);
        size = std::array::from_fn(|i| size[i].max(fine[i]));
        if depth >= 14 || (0..N).all(|i| (fine[i] - coarse[i]).abs() <= tolerance * size[i]) {
            total = add(total, fine);
        } else {
            open.extend([
                (from, middle, left, depth + 1),
                (middle, to, right, depth + 1),
            ]);
        }
    }
    total
}

/// The minimum of a function with one dip in `low..high`, by golden sections.
pub(crate) fn minimise(mut low: f64, mut high: f64, f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..70 {
        let step = 0.381_966_011_250_105 * (high - low);
        if f(low + step) < f(high - step) {
            high -= step
        } else {
            low += step
        }
    }
    0.5 * (low + high)
}

/// The point between `inside` and `outside` at which `holds` stops being true.
pub(crate) fn bisect(inside: f64, outside: f64, holds: impl Fn(f64) -> bool) -> f64 {
    bisect_to(0.0, inside, outside, holds)
}

/// The same, to within `step`.
pub(crate) fn bisect_to(
    step: f64,
    mut inside: f64,
    mut outside: f64,
    holds: impl Fn(f64) -> bool,
) -> f64 {
    for _ in 0..60 {
        if (outside - inside).abs() < step {
            break;
        }
        let middle = 0.5 * (inside + outside);
        if holds(middle) {
            inside = middle
        } else {
            outside = middle
        }
    }
    inside
}

/// The chances that `0..=n` of `n` holders survive `x` lifetimes, for `x` from 0 to infinity.
pub(crate) fn survivors(n: u32, x: f64) -> Vec<f64> {
    binomial_terms(n, -x, (-(-x).exp_m1()).ln())
}

/// The chances of `0..=n` successes, from the logarithms of the chances of success and failure.
pub(crate) fn binomial_terms(n: u32, ln_success: f64, ln_failure: f64) -> Vec<f64> {
    let times = |count: u32, ln: f64| {
        if count == 0 {
            0.0
        } else {
            f64::from(count) * ln
        }
    };
    (0..=n)
        .map(|j| {
            (ln_binomial(n.into(), j.into()) + times(j, ln_success) + times(n - j, ln_failure))
                .exp()
        })
        .collect()
}

/// The sum of `1/i` over `low < i <= high`.
pub(crate) fn harmonic(high: u32, low: u32) -> f64 {
    (low + 1..=high).map(|i| 1.0 / f64::from(i)).sum()
}

/// Ten standard deviations and forty above `count`. A Poisson number with either of the two as its
/// mean passes the other with a chance of well under 1e-12.
pub(crate) fn poisson_ceiling(count: f64) -> f64 {
    count + 10.0 * count.sqrt() + 40.0
}
