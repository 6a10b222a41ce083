fn main() {
    // The compiler's recursions are sized for the stack of a native main thread. The linker's default is 1 MiB.
    println!("cargo::rustc-link-arg-examples=-zstack-size={}", 8 << 20);
}
