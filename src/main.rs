fn main() -> std::process::ExitCode {
    mousec::main()
}
