import { serve } from "./server.ts";

const port = Number(process.env.PORT ?? 8000);
try {
  const { url } = await serve(port, "/");
  console.log(`The playground is at ${url} (Ctrl-C ends it)`);
} catch (error) {
  console.error(`error: cannot serve on port ${port}, so set PORT to another: ${(error as Error).message}`);
  process.exit(1);
}
