//! Sharing rows or columns among things that each know what they need.

#[derive(Clone, Copy)]
pub struct Claim {
    /// With less than this it is of no use.
    least: u16,
    pub need: u16,
    /// Its share, relative to the others', of room that is short or spare.
    weight: u16,
    takes_spare: bool,
}

impl Claim {
    pub fn new(need: u16, weight: u16) -> Self {
        Self {
            least: 0,
            need,
            weight,
            takes_spare: true,
        }
    }

    /// It then gets no more than it needs.
    pub fn without_spare(self) -> Self {
        Self {
            takes_spare: false,
            ..self
        }
    }

    pub fn at_least(self, least: u16) -> Self {
        Self { least, ..self }
    }

    /// How well it is served by `size`; `None` if it takes no more.
    fn contentment(self, size: u16) -> Option<(bool, bool, u32)> {
        let has_least = size >= self.least;
        let has_enough = has_least && size >= self.need;
        let level = u32::from(size) * 60 / u32::from(self.weight);
        (self.takes_spare || !has_enough).then_some((has_least, has_enough, level))
    }
}

/// Gives out `total` one by one, each time to the claim that is worst served. So where there is room to spare the
/// shares follow the weights alone, and stay as they are while needs change.
pub fn share(total: u16, claims: &[Claim]) -> Vec<u16> {
    let mut sizes = vec![0; claims.len()];
    for _ in 0..total {
        let served = claims.iter().zip(&sizes).enumerate();
        let served =
            served.filter_map(|(index, (claim, &size))| Some((claim.contentment(size)?, index)));
        let Some((_, worst)) = served.min() else {
            break;
        };
        sizes[worst] += 1;
    }
    sizes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_needs_are_met_first_and_spare_room_goes_by_weight() {
        let claims = [
            Claim::new(100, 1),
            Claim::new(3, 1),
            Claim::new(2, 1).without_spare(),
        ];
        assert_eq!(share(20, &claims), [15, 3, 2]);
        assert_eq!(share(302, &claims), [150, 150, 2]);
        assert_eq!(share(9, &[Claim::new(1, 2), Claim::new(1, 1)]), [6, 3]);
        assert_eq!(
            share(9, &[Claim::new(50, 9), Claim::new(0, 1).at_least(4)]),
            [5, 4]
        );
    }
}
