fn main() -> std::process::ExitCode {
    mzn_semtype::run_command_line()
}
