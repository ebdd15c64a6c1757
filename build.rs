//! How liberec.so is linked.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,liberec.so.1");
        // Threads that have called the library run destructors in it when they
        // end, which may be after dlclose.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
