//! Chained methods for the settings of the models.

/// Gives a settings struct one chained method for each listed field.
///
/// `with_x(x: T)` takes the field's own type. With `=> optional` it takes a value or an `Option`,
/// and with `=> list` anything that can be iterated.
macro_rules! setters {
    (@argument $type:ty) => { $type };
    (@argument $type:ty, optional) => { impl Into<Option<$type>> };
    (@argument $type:ty, list) => { impl IntoIterator<Item = $type> };
    (@value $field:ident) => { $field };
    (@value $field:ident, optional) => { $field.into() };
    (@value $field:ident, list) => { $field.into_iter().collect() };
    ($settings:ty { $($method:ident($field:ident: $type:ty $(=> $kind:ident)?)),* $(,)? }) => {
        impl $settings {
            $(
                #[doc = concat!("Sets the field `", stringify!($field), "`.")]
                #[must_use]
                pub fn $method(mut self, $field: setters!(@argument $type $(, $kind)?)) -> Self {
                    self.$field = setters!(@value $field $(, $kind)?);
                    self
                }
            )*
        }
    };
}

pub(crate) use setters;
