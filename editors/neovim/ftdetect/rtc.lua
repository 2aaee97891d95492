vim.filetype.add({ extension = { rtc = "rtc" } })
