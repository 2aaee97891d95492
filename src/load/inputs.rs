//! The files and options of a run.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Cancellation, Mode};
use crate::tables::InputTable;

/// The files and options of a study.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inputs {
    /// The folder of the rule book; without one, the built-in rule book is used.
    pub rules: Option<PathBuf>,
    /// Scenarios, and tables of carriers or cases.
    pub files: Vec<PathBuf>,
    /// The names of built-in amendments, or the paths of files and folders. If `rules` is a folder called `rules`, a
    /// name means the copy in the folder `amendments` beside it.
    pub amendments: Vec<String>,
    /// Changes such as `ber_limit = 1e-4` or `home_tv.downlink_dish = 0.8 m`, which override those in files.
    pub settings: Vec<String>,
    /// The mode of every case, whatever the case says.
    pub mode: Option<Mode>,
    /// The edition of the built-in rule book and amendments, such as `0.1`. Without one, the newest edition that suits
    /// the files is used.
    pub edition: Option<String>,
    /// The texts of `.rtc` files that are held in memory. A path in `files`, in `amendments` or after `use` is looked
    /// up here before the disk.
    pub texts: BTreeMap<PathBuf, String>,
    /// Tables that are held in memory. They are read after `files`.
    pub tables: Vec<InputTable>,
    /// Whether an amendment's name means the built-in one, even if a copy lies beside `rules`.
    pub(crate) ignores_copies: bool,
    /// It is kept here so that every study that is derived from another shares it.
    pub(crate) cancellation: Cancellation,
}

impl Inputs {
    /// Takes paths as the command line does: a folder that comes first is the rule book.
    pub fn from_paths(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let mut paths = paths.into_iter().map(Into::into).peekable();
        let rules = paths.next_if(|path: &PathBuf| path.is_dir());
        Self {
            rules,
            files: paths.collect(),
            ..Self::default()
        }
    }
}
