//! Reads the XML parts of a workbook as a stream of events.

use std::borrow::Cow;
use std::io::BufReader;
use std::str::FromStr;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::archive::Archive;
use crate::tables::read::ReadError;

/// Names are without their namespace prefix. An empty element gives both `Open` and `Close`.
pub(super) enum XmlEvent<'a> {
    Open(&'a str, Attributes<'a>),
    Text(&'a str),
    Close(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Attributes<'a>(&'a BytesStart<'a>);

impl<'a> Attributes<'a> {
    /// The value of an attribute. The name may have a prefix, and otherwise matches with any.
    pub(super) fn get(self, name: &str) -> Option<Cow<'a, str>> {
        let mut all = self.0.attributes();
        let found = all
            .with_checks(false)
            .flatten()
            .find(|found| found.key.as_ref() == name || found.key.local_name().as_ref() == name)?;
        match found.value {
            Cow::Borrowed(raw) => unescape(raw).ok(),
            Cow::Owned(raw) => unescape(&raw).ok().map(|text| text.into_owned().into()),
        }
    }

    pub(super) fn text(self, name: &str) -> String {
        self.get(name).unwrap_or_default().into_owned()
    }

    pub(super) fn parse<T: FromStr>(self, name: &str) -> Option<T> {
        self.get(name)?.trim().parse().ok()
    }

    pub(super) fn is_true(self, name: &str) -> bool {
        self.get(name)
            .is_some_and(|value| value == "1" || value == "true")
    }
}

/// The index of a part. Some programs write its name in another letter case, or with backslashes.
pub(super) fn find_part(archive: &mut Archive, name: &str) -> Option<usize> {
    archive.index_for_name(name).or_else(|| {
        (0..archive.len()).find(|index| {
            let part = archive.by_index_raw(*index);
            part.is_ok_and(|part| {
                String::from_utf8_lossy(part.name_raw())
                    .replace('\\', "/")
                    .eq_ignore_ascii_case(name)
            })
        })
    })
}

/// Calls `visit` with each event of a part. A part that does not exist has none.
pub(super) fn read_part(
    archive: &mut Archive,
    name: &str,
    visit: &mut dyn FnMut(XmlEvent<'_>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let Some(index) = find_part(archive, name) else {
        return Ok(());
    };
    let mut reader = Reader::from_reader(BufReader::new(
        archive.by_index(index).map_err(ReadError::damaged)?,
    ));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth) = (Vec::new(), 0_usize);
    loop {
        buffer.clear();
        match reader
            .read_event_into(&mut buffer)
            .map_err(ReadError::damaged)?
        {
            Event::Start(start) => {
                depth += 1;
                visit(XmlEvent::Open(
                    start.local_name().as_ref(),
                    Attributes(&start),
                ))?;
            }
            Event::End(end) => {
                depth = depth.saturating_sub(1);
                visit(XmlEvent::Close(end.local_name().as_ref()))?;
            }
            Event::Text(text) => visit(XmlEvent::Text(&text.xml10_content()))?,
            Event::CData(text) => visit(XmlEvent::Text(&text))?,
            Event::GeneralRef(entity) => {
                let written = format!("&{};", &*entity);
                visit(XmlEvent::Text(
                    &unescape(&written).map_err(ReadError::damaged)?,
                ))?;
            }
            Event::Eof if depth > 0 => {
                return Err(ReadError::damaged(format!("`{name}` is cut short")));
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// The parts that a part refers to, by the id of the reference. The empty name stands for the whole package.
pub(super) fn relationships(
    archive: &mut Archive,
    part: &str,
) -> Result<FxHashMap<String, String>, ReadError> {
    let (folder, file) = part.split_at(part.rfind('/').map_or(0, |at| at + 1));
    let mut targets = FxHashMap::default();
    let list = format!("{folder}_rels/{file}.rels");
    read_part(archive, &list, &mut |event| {
        if let XmlEvent::Open("Relationship", attributes) = event {
            let target = attributes.text("Target");
            let path = match target.strip_prefix('/') {
                Some(absolute) => absolute.to_owned(),
                None if target.starts_with(folder) => target,
                None => match target.strip_prefix("../") {
                    Some(outer) => outer.to_owned(),
                    None => format!("{folder}{}", target.trim_start_matches("./")),
                },
            };
            // The main parts are wanted by their type, such as `officeDocument` or `sharedStrings`.
            targets.insert(
                attributes
                    .text("Type")
                    .rsplit('/')
                    .next()
                    .unwrap_or_default()
                    .to_owned(),
                path.clone(),
            );
            targets.insert(attributes.text("Id"), path);
        }
        Ok(())
    })?;
    Ok(targets)
}
