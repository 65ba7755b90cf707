fn main() -> std::process::ExitCode {
    tdbg::main()
}
