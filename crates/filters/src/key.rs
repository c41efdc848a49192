//! What a filter can hold.

/// A value that a filter sees as bytes. Keys with the same bytes are the same key.
///
/// Strings are their UTF-8 and integers are little-endian, so `1u32` is not `1u64`.
///
/// ```
/// use bloomgrep_filters::Key;
///
/// struct Port(u16);
///
/// impl Key for Port {
///     fn key_bytes(&self) -> impl AsRef<[u8]> {
///         self.0.to_be_bytes()
///     }
/// }
/// assert_eq!(Port(443).key_bytes().as_ref(), [1, 187]);
/// ```
pub trait Key {
    /// The bytes that are hashed.
    fn key_bytes(&self) -> impl AsRef<[u8]>;

    /// The rolling hash, if the key already has one.
    #[doc(hidden)]
    #[inline]
    fn rolled(&self) -> Option<Rolled> {
        None
    }
}

impl<K: Key + ?Sized> Key for &K {
    #[inline]
    fn key_bytes(&self) -> impl AsRef<[u8]> {
        K::key_bytes(self)
    }

    #[inline]
    fn rolled(&self) -> Option<Rolled> {
        K::rolled(self)
    }
}

impl<const N: usize> Key for [u8; N] {
    #[inline]
    fn key_bytes(&self) -> impl AsRef<[u8]> {
        self
    }
}

macro_rules! keys {
    ($($type:ty),* => |$key:ident| $bytes:expr) => {$(
        impl Key for $type {
            #[inline]
            fn key_bytes(&self) -> impl AsRef<[u8]> {
                let $key = self;
                $bytes
            }
        }
    )*};
}

keys!([u8], Vec<u8>, Box<[u8]>, str, String => |key| key);
keys!(u16, u32, u64, u128 => |key| key.to_le_bytes());

/// The rolling hash of a key, and the seed that it was made with.
#[derive(Clone, Copy, Debug)]
pub struct Rolled {
    pub(crate) seed: u64,
    pub(crate) values: [u64; 2],
}
