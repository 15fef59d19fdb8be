fn main() -> std::process::ExitCode {
    abccheck::run_command_line()
}
