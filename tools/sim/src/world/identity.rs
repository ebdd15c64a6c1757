//! What a train is called, from its index in the scenario.

use erec::{Imsi, Tmsi};
use erec_node::codec::{FunctionCode, FunctionalNumber, Msisdn};

use super::map::Map;

/// The MSISDN of the first train, in a country code that nobody has.
const FIRST_MSISDN: u64 = 99_900_000_001;

pub fn tmsi(train: usize) -> Tmsi {
    Tmsi(train as u32 + 1)
}

pub fn msisdn(train: usize) -> Msisdn {
    let digits = (FIRST_MSISDN + train as u64).to_string();
    digits.parse().expect("11 digits")
}

/// The index of the train with this MSISDN.
pub fn train_of(msisdn: Msisdn) -> Option<usize> {
    let number: u64 = msisdn.to_string().parse().ok()?;
    number.checked_sub(FIRST_MSISDN)?.try_into().ok()
}

/// A train is at home in the network in which it starts.
pub fn imsi(map: &Map<'_>, train: usize, home: usize) -> Imsi {
    let plmn = map.networks[home].plmn;
    let long_mnc = home == 0 && map.datafill.network.mnc_digits == 3;
    let (mcc, mnc, width) = (plmn.mcc(), plmn.mnc(), 2 + usize::from(long_mnc));
    let home = format!("{mcc:03}{mnc:0width$}");
    let imsi = format!("{home}{:01$}", train + 1, 15 - home.len());
    imsi.parse().expect("15 digits")
}

/// The number of a train's leading driver, in a network.
pub fn number(map: &Map<'_>, train: usize, network: usize) -> FunctionalNumber {
    let code = map.networks[network].international_code;
    let number = FunctionalNumber::from_national(code, &format!("2{:05}01", train + 1));
    number.expect("a train number of 5 to 8 digits")
}

/// The first `count` numbers on the train of `lead`.
pub fn numbers(lead: FunctionalNumber, count: u8) -> Vec<FunctionalNumber> {
    let codes = (1..=count).flat_map(FunctionCode::new);
    codes.map(|code| lead.with_function_code(code)).collect()
}
