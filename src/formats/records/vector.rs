//! Serialises a vector, or an optional one, as an array: `#[serde(with = "super::vector")]`.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::gnss::Vec3;

pub trait Vector {
    type Array: Serialize + DeserializeOwned;
    fn to_array(&self) -> Self::Array;
    fn from_array(array: Self::Array) -> Self;
}

impl Vector for Vec3 {
    type Array = [f64; 3];

    fn to_array(&self) -> Self::Array {
        (*self).into()
    }

    fn from_array(array: Self::Array) -> Self {
        array.into()
    }
}

impl Vector for Option<Vec3> {
    type Array = Option<[f64; 3]>;

    fn to_array(&self) -> Self::Array {
        self.map(Into::into)
    }

    fn from_array(array: Self::Array) -> Self {
        array.map(Into::into)
    }
}

pub fn serialize<V: Vector, S: Serializer>(vector: &V, serializer: S) -> Result<S::Ok, S::Error> {
    vector.to_array().serialize(serializer)
}

pub fn deserialize<'de, V: Vector, D: Deserializer<'de>>(deserializer: D) -> Result<V, D::Error> {
    V::Array::deserialize(deserializer).map(V::from_array)
}
