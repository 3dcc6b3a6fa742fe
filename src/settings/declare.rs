//! The macro that declares a settings type.

/// Declares a struct of settings, each as `name: Wrapper<Type> = how it starts`.
///
/// The wrapper is `Optional`, `Defaulted`, `Repeated`, or `Group` for another settings type. A
/// field's doc comment is also its help. The struct gets `Default`, a chained method for each
/// field, and `Settings`, through which flags and study keys reach it.
macro_rules! settings {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            $($(#[doc = $help:literal])+ $field:ident: $wrapper:ident<$type:ty> = $start:expr,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone)]
        pub struct $name {
            $(pub(crate) $field: $wrapper<$type>,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self {
                    $($field: <$wrapper<$type>>::described(
                        $start,
                        stringify!($field),
                        concat!($($help),+),
                    ),)*
                }
            }
        }

        impl $name {$(
            $(#[doc = $help])+
            #[must_use]
            pub fn $field(mut self, value: impl $crate::settings::IntoValue<$type>) -> Self {
                self.$field.assign(value.into_value());
                self
            }
        )*}

        impl $crate::settings::Settings for $name {
            fn parameters(&self) -> Vec<&$crate::settings::Parameter> {
                [$($crate::settings::Settings::parameters(&self.$field)),*].concat()
            }

            fn set_if_known(
                &mut self,
                name: &str,
                text: &std::ffi::OsStr,
            ) -> Option<$crate::Result<()>> {
                None$(.or_else(|| {
                    $crate::settings::Settings::set_if_known(&mut self.$field, name, text)
                }))*
            }
        }
    };
}

pub(crate) use settings;
