//! Types that are stored as the text that they print.

/// Serialises a type through its `Display` and `FromStr`; in a binary format, as its fields.
macro_rules! serde_as_text {
    ($type:ty { $($field:tt: $name:ident),+ }) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if serializer.is_human_readable() {
                    return serializer.collect_str(self);
                }
                serde::Serialize::serialize(&($(self.$field,)+), serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                if deserializer.is_human_readable() {
                    return String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom);
                }
                let ($($name,)+) = serde::Deserialize::deserialize(deserializer)?;
                Ok(Self { $($field: $name),+ })
            }
        }
    };
}
pub(super) use serde_as_text;
