test_that("a missing program is not taken from the working folder", {
  withr::local_dir(dirname(local_stand_in("exit")))
  withr::local_envvar(KNOCKOFF_TOOL = NA, PATH = ".")

  expect_error(knockoff(y ~ dose, visits), "not on the PATH. Install", class = "knockoff_tool_error")
})

test_that("an old program is called so", {
  local_stand_in("[ \"$2\" = --help ] && exit; echo 'error: Unrecognized command or argument' >&2; exit 2")

  expect_error(knockoff(y ~ dose, visits), "too old.*Install", class = "knockoff_tool_error")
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

test_that("when R is killed, the program ends and the data go", {
  notes <- withr::local_tempfile()
  local_stand_in(sprintf("(echo $$; dirname \"$4\") > '%s'; sleep 0.3; kill -KILL $PPID; exec sleep 60", notes))
  call <- "knockoffpipeline::knockoff(weight ~ Time, ChickWeight)"
  withr::local_envvar(TMPDIR = withr::local_tempdir())

  processx::run(file.path(R.home("bin"), "Rscript"), c("-e", call), error_on_status = FALSE)

  for (wait in 1:100) if (dir.exists(readLines(notes)[2])) Sys.sleep(0.1)
  expect_false(dir.exists(readLines(notes)[2]))
  state <- processx::run("ps", c("-o", "stat=", "-p", readLines(notes)[1]), error_on_status = FALSE)$stdout
  expect_match(state, "^(Z|$)")
})

test_that("a full disk is called so", {
  skip_if_not(file.exists("/dev/full"))

  expect_error(write_frame(visits, 1:300, "/dev/full"), "disk may be full.*TMPDIR", class = "knockoff_error")
})
