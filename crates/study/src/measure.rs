//! The measures, and what they are called.

use serde::Deserialize;

macro_rules! measures {
    ($($variant:ident $name:literal $label:literal,)*) => {
        /// A relative error at one time.
        ///
        /// A *sampled* error is taken where the scheme has its surface values, and at
        /// cell centres for the flux. An *integrated* one is taken by quadrature.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
        #[non_exhaustive]
        pub enum Measure {
            $(#[doc = concat!("`", $name, "`: ", $label, ".")]
              #[serde(rename = $name)] $variant,)*
        }

        impl Measure {
            /// Every measure, in the order of the columns of `results.csv`.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in a study and in `results.csv`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// Its name in words.
            pub fn label(self) -> &'static str {
                match self { $(Self::$variant => $label,)* }
            }
        }
    };
}

impl Measure {
    /// Whether it needs the truth's flux.
    #[doc(hidden)]
    pub fn is_of_flux(self) -> bool {
        self.label().contains("flux")
    }
}

measures! {
    SurfaceL1 "surface_l1" "surface, L¹",
    SurfaceL2 "surface_l2" "surface, L²",
    SurfaceLinf "surface_linf" "surface, L∞",
    SurfaceL1Integrated "surface_l1_integrated" "surface, L¹ integrated",
    SurfaceL2Integrated "surface_l2_integrated" "surface, L² integrated",
    SurfaceLinfIntegrated "surface_linf_integrated" "surface, L∞ integrated",
    FluxL1 "flux_l1" "flux, L¹",
    FluxL2 "flux_l2" "flux, L²",
    FluxLinf "flux_linf" "flux, L∞",
    FluxL1Integrated "flux_l1_integrated" "flux, L¹ integrated",
    FluxL2Integrated "flux_l2_integrated" "flux, L² integrated",
    FluxLinfIntegrated "flux_linf_integrated" "flux, L∞ integrated",
    FluxWeak "flux_weak" "flux, weak",
    ThicknessL1 "thickness_l1" "thickness, L¹",
    FluxRecoveredL1 "flux_recovered_l1" "recovered flux, L¹",
    FluxRecoveredL2 "flux_recovered_l2" "recovered flux, L²",
    FluxRecoveredLinf "flux_recovered_linf" "recovered flux, L∞",
    FluxL1Estimated "flux_l1_estimated" "flux, L¹ estimated",
}
