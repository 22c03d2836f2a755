test_that("a missing program is not taken from the working folder", {
  withr::local_dir(dirname(local_stand_in("exit")))
  withr::local_envvar(KNOCKOFF_TOOL = NA, PATH = ".")

  expect_error(knockoff(y ~ dose, visits), "not on the PATH. Unpack", class = "knockoff_tool_error")
})

test_that("an old program is called so", {
  local_stand_in("[ \"$2\" = --help ] && exit; echo 'error: Unrecognized command or argument' >&2; exit 2")

  expect_error(knockoff(y ~ dose, visits), "too old.*Unpack", class = "knockoff_tool_error")
})

test_that("progress shows, and a crash is reported", {
  local_stand_in("[ \"$2\" = --help ] && echo --frame && exit; printf 'draws: 1/2, 0:00:01 left\\nOh' >&2; exit 3")

  expect_message(expect_error(knockoff(y ~ dose, visits), "status 3.\nOh"), "draws: 1/2")
})

test_that("the data are private, and an interrupt ends the child and removes them", {
  notes <- withr::local_tempfile()
  local_stand_in(c(
    sprintf("(echo $$; ls -ld \"$(dirname \"$4\")\") > '%s'", notes),
    sprintf("sleep 0.2; kill -INT %d; exec sleep 60", Sys.getpid())
  ))

  expect_true(tryCatch(knockoff(y ~ dose, visits), interrupt = function(condition) TRUE))

  expect_match(readLines(notes)[2], "^drwx------")
  expect_false(tools::pskill(as.integer(readLines(notes)[1]), 0))
  expect_length(list.files(tempdir(), "^knockoff-"), 0)
})
