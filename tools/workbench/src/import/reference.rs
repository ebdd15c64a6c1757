//! A row's area, group and reference, each checked against the others.

use super::{columns::REFERENCE, fields::Fields, problem::Read};

/// O-3151 §3.1.
const EMERGENCY_AREA_DIGITS: usize = 5;

pub(super) struct Reference {
    /// Empty where the group is the whole reference.
    pub area: String,
    pub group: String,
    pub is_emergency: bool,
}

impl Reference {
    pub fn read(fields: &mut Fields<'_>) -> Read<Self> {
        let [area, group, whole] = ["area", "group", REFERENCE].map(|key| fields.digits(key));
        let (area, group, whole) = (area?, group?, whole?);
        // A group that was merged down its column is blank in a CSV file.
        let implied = || Some(whole.as_ref()?.strip_prefix(area.as_ref()?)?.to_owned());
        let Some(group) = group.or_else(implied).filter(|group| !group.is_empty()) else {
            return Err(fields.error("group", "the row has no group ID"));
        };
        let is_broadcast =
            (fields.get("service")).is_some_and(|f| f.text.eq_ignore_ascii_case("vbs"));
        let mut reference = Self {
            is_emergency: !is_broadcast && ["299", "599"].contains(&group.as_str()),
            area: area.unwrap_or_default(),
            group,
        };
        if let Some(whole) = whole {
            reference.agree_with(&whole, fields)?;
        }
        if reference.is_emergency && (1..EMERGENCY_AREA_DIGITS).contains(&reference.area.len()) {
            reference.pad(fields)?;
        }
        Ok(reference)
    }

    /// Of area and reference, the one that kept its leading zeros gives them.
    fn agree_with(&mut self, whole: &str, fields: &mut Fields<'_>) -> Read<()> {
        let Self { area, group, .. } = &*self;
        let is_blank = fields.get("area").is_none();
        let agrees =
            |own: &&str| is_blank || own.trim_start_matches('0') == area.trim_start_matches('0');
        let Some(proven) = whole.strip_suffix(group.as_str()).filter(agrees) else {
            let message = format!(
                "the reference {whole} is not the area followed by the group, {area}{group}; \
                 correct one of the three"
            );
            return Err(fields.error(REFERENCE, message));
        };
        if proven.len() > area.len() {
            if !is_blank {
                let message = format!("area {area} is read as {proven}, as the reference proves");
                fields.warn("area", message);
            }
            self.area = proven.into();
        }
        Ok(())
    }

    /// A short area may as well have lost a digit elsewhere, so this takes the user's word.
    fn pad(&mut self, fields: &mut Fields<'_>) -> Read<()> {
        let (area, padded) = (
            &self.area,
            format!("{:0>EMERGENCY_AREA_DIGITS$}", self.area),
        );
        if !fields.options.pad_areas {
            let message = format!(
                "area {area} has fewer than 5 digits, and no reference proves that it lost leading \
                 zeros; if it did, type '{padded} or give --pad-areas"
            );
            return Err(fields.error("area", message));
        }
        fields.warn("area", format!("area {area} is padded to {padded}"));
        self.area = padded;
        Ok(())
    }
}
